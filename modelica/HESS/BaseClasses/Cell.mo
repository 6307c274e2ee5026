within HESS.BaseClasses;
record Cell "Ratings and thermal values of any cell"
  extends HESS.Icons.Record;
  parameter HESS.Units.Voltage vNominal(min=0) "Rated voltage of a supercapacitor, nominal voltage of a battery";
  parameter HESS.Units.Voltage vMin(min=0) "Lowest terminal voltage" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Voltage vMax(min=0) "Highest terminal voltage" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Current iDischargeMax(min=0) "Highest discharge current" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Current iChargeMax(min=0) "Highest charge current" annotation (Dialog(group="Limits"));
  parameter Real RThermal(unit="K/W", min=0) "Thermal resistance to the ambient" annotation (Dialog(group="Thermal"));
  parameter Real CThermal(unit="J/K", min=0) "Heat capacity" annotation (Dialog(group="Thermal"));
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>A store's converter enforces the limits.</p>
</html>"));
end Cell;
