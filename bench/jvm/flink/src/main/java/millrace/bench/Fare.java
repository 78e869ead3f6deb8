package millrace.bench;

public class Fare {
  static final int FIRST_DRIVER = 2_013_000_000;

  public long rideId;
  public int taxiId;
  public int driverId;
  public long startTime;
  public String paymentType;
  public int tip;
  public int tolls;
  public int totalFare;

  /** Flink needs this to treat the class as a POJO. */
  public Fare() {}

  Fare(long rideId, int driver, long startTime, int tip, int tolls, int minutes) {
    this.rideId = rideId;
    this.taxiId = FIRST_DRIVER + driver;
    this.driverId = FIRST_DRIVER + driver;
    this.startTime = startTime;
    this.paymentType = rideId % 2 == 0 ? "CARD" : "CASH";
    this.tip = tip;
    this.tolls = tolls;
    this.totalFare = 3 + minutes + tip + tolls;
  }
}
