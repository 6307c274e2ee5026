within HESS.Data;
record SeriesRCCell "Values of a series RC supercapacitor"
  extends HESS.BaseClasses.SupercapacitorCell;
  parameter HESS.Units.Capacitance C(min=0) "Capacitance";
  parameter HESS.Units.Resistance R(min=0) "Equivalent series resistance";
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>For <a href=\"modelica://HESS.Supercapacitors.SeriesRC\">SeriesRC</a>.</p>
</html>"));
end SeriesRCCell;
