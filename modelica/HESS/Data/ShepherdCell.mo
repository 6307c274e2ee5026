within HESS.Data;
record ShepherdCell "Three points of a battery's discharge curve"
  extends HESS.BaseClasses.BatteryCell;
  parameter HESS.Units.Charge QMax(min=0) "Charge at which the curve would fall without bound; above Q";
  parameter HESS.Units.Current iCurve(min=0) "Current of the discharge curve";
  parameter HESS.Units.Voltage vFull(min=0) "Voltage at the start of the curve";
  parameter HESS.Units.Voltage vExponential(min=0) "Voltage at the end of the exponential zone";
  parameter HESS.Units.Charge QExponential(min=0) "Charge taken at the end of the exponential zone";
  parameter HESS.Units.Charge QNominal(min=0) "Charge taken when the curve reaches vNominal";
  parameter HESS.Units.Resistance R(min=0) "Series resistance";
  parameter HESS.Units.Time tauFilter(min=0) "Time constant of the polarisation";
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>For <a href=\"modelica://HESS.Batteries.Shepherd\">Shepherd</a>.</p>
</html>"));
end ShepherdCell;
