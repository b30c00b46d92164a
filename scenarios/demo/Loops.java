import java.util.ArrayList;

/** The same sum by index and by iterator. Only one of them makes garbage. */
public class Loops {
    private static final ArrayList<Integer> ITEMS = new ArrayList<Integer>();

    static {
        for (int i = 1; i <= 2; i++) ITEMS.add(i);
    }

    public static void main(String[] args) {
        boolean byIndex = args.length > 0 && args[0].equals("indexed");
        System.out.println(byIndex ? indexed(40000) : iterator(40000));
    }

    public static int indexed(int times) {
        int sum = 0;
        while (times-- > 0) {
            for (int i = 0, size = ITEMS.size(); i < size; i++) sum += ITEMS.get(i);
        }
        return sum;
    }

    public static int iterator(int times) {
        int sum = 0;
        while (times-- > 0) {
            for (int item : ITEMS) sum += item;
        }
        return sum;
    }

    /** Integer arithmetic alone, for measuring the interpreter itself. */
    public static int integers(int times) {
        int hash = 0;
        for (int i = 0; i < times; i++) hash = hash * 31 + i ^ i >> 3;
        return hash;
    }
}
