"""How close the simulator comes to real phones, and to the kernel of this computer."""
