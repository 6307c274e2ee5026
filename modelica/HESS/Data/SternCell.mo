within HESS.Data;
record SternCell "Values of a Stern supercapacitor"
  extends HESS.BaseClasses.SupercapacitorCell;
  parameter HESS.Units.Capacitance C(min=0) "Charge over voltage at the rated voltage";
  parameter HESS.Units.Resistance R(min=0) "Equivalent series resistance";
  parameter HESS.Units.PerUnit layers(min=1) "Number of electrode layers";
  parameter Real radius(unit="m", min=0) "Radius of the ions";
  parameter Real permittivity(unit="F/m", min=0) "Absolute permittivity of the electrolyte";
  parameter HESS.Units.Temperature TElectrolyte "Temperature in Stern's equation";
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>For <a href=\"modelica://HESS.Supercapacitors.Stern\">Stern</a>.</p>
</html>"));
end SternCell;
