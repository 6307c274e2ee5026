within HESS.Functions;
function maximumPowerPoint "Diode voltage at which a single-diode module gives most power"
  extends HESS.Icons.Function;
  input HESS.Units.Current IL "Light current";
  input HESS.Units.Current I0 "Saturation current";
  input HESS.Units.Voltage a "Thermal voltage of the module, with its ideality factor";
  input HESS.Units.Resistance Rs "Series resistance";
  input HESS.Units.Conductance Gsh "Shunt conductance";
  output HESS.Units.Voltage vDiode "Voltage behind the series resistance";
protected
  Real u "vDiode over a";
  Real r "How much the series resistance flattens the curve";
algorithm
  u := log(1 + IL/(20*I0));
  for k in 1:8 loop
    r := 1 + 2*Rs*(I0/a*exp(u) + Gsh);
    u := log(max((IL + I0 - Gsh*a*u*(1 + 1/r))/(I0*(1 + u/r)), 1));
  end for;
  vDiode := a*u;
  annotation (
    Documentation(info="<html>
<p>A fixed-point form of dP/dv = 0, which contracts about tenfold each time.</p>
</html>"));
end maximumPowerPoint;
