package millrace.bench;

/** The START or the END of a ride. */
public class Ride {
  public long rideId;
  public boolean isStart;
  public long eventTime;
  public float startLon;
  public float startLat;
  public float endLon;
  public float endLat;
  public short passengerCnt;
  public int taxiId;
  public int driverId;

  Ride endedAt(long time) {
    var end = new Ride();
    end.rideId = rideId;
    end.eventTime = time;
    end.startLon = startLon;
    end.startLat = startLat;
    end.endLon = endLon;
    end.endLat = endLat;
    end.passengerCnt = passengerCnt;
    end.taxiId = taxiId;
    end.driverId = driverId;
    return end;
  }
}
