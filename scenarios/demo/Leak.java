import java.util.ArrayList;

/** Keeps everything that it allocates. */
public class Leak {
    private static final ArrayList<byte[]> KEPT = new ArrayList<byte[]>();

    public static void main(String[] args) {
        try {
            while (true) keep(1);
        } catch (OutOfMemoryError full) {
            int megabytes = KEPT.size() / 16;
            KEPT.clear();
            System.out.println("out of memory after " + megabytes + " MB");
        }
    }

    public static int keep(int megabytes) {
        for (int i = 0; i < 16 * megabytes; i++) KEPT.add(new byte[64 * 1024]);
        return KEPT.size() / 16;
    }
}
