"""Android above the VM: servicemanager, system_server and its managers, and app processes."""
