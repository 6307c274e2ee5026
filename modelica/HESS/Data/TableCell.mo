within HESS.Data;
record TableCell "Tables of a battery against state of charge"
  extends HESS.BaseClasses.BatteryCell;
  parameter HESS.Units.PerUnit soc[:] "Table points, rising from 0 to 1";
  parameter HESS.Units.Voltage vDischarge[size(soc, 1)] "Open-circuit voltage in discharge";
  parameter HESS.Units.Voltage vCharge[size(soc, 1)] "Open-circuit voltage in charge; nowhere below vDischarge";
  parameter HESS.Units.Resistance RDischarge[size(soc, 1)] "Resistance in discharge";
  parameter HESS.Units.Resistance RCharge[size(soc, 1)] "Resistance in charge";
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>For <a href=\"modelica://HESS.Batteries.Table\">Table</a>. In an FMU the values can change, but not their number.</p>
</html>"));
end TableCell;
