package java.math;

/** Only a name, so that a cast to it or a test for it links. */
public class BigDecimal {
    private BigDecimal() {}
}
