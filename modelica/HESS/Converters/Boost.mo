within HESS.Converters;
model Boost "Averaged converter that holds a PV array at a voltage"
  extends HESS.BaseClasses.PartialLeg;
  parameter HESS.Units.Time tauCapacitor(min=0) = 1e-3 "Time in which the rated current charges the input capacitor to vLowNominal";
  parameter HESS.Units.Frequency voltageBandwidth(min=0) = 100 "Of the loop that holds the array's voltage";
  final parameter HESS.Units.Capacitance C = tauCapacitor*PRated/vLowNominal^2 "Input capacitor";
  HESS.Interfaces.RealInput vRef(unit="V") "Voltage to hold the array at"
    annotation (Placement(transformation(origin={-50,-110}, extent={{-10,-10},{10,10}}, rotation=90)));
  HESS.Interfaces.RealInput PMax(unit="W") "Most power to take from the array, for curtailing"
    annotation (Placement(transformation(origin={50,-110}, extent={{-10,-10},{10,10}}, rotation=90)));
  HESS.Units.Voltage v(start=255, nominal=vLowNominal) "Voltage of the array";
initial equation
  v = vRef;
equation
  low.v = v;
  C*der(v) = low.i - i;
  iRef = HESS.Functions.clamp(low.i + 2*pi*voltageBandwidth*C*(v - vRef), 0, max(min(PMax, PRated*intoLink), 0)/max(v, 0.1*vLowNominal));
  EStored = (L*i^2 + C*v^2)/2;
  annotation (
    Documentation(info="<html>
<p>When the power is limited, the array's voltage rises past its maximum power point until it gives no more.</p>
</html>"));
end Boost;
