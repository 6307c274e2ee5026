within HESS.BaseClasses;
record SupercapacitorCell "Ratings of any supercapacitor cell or module"
  extends HESS.BaseClasses.Cell;
  parameter HESS.Units.PerUnit nInSeries(min=0) = 0 "Cells in series inside a module; 0 takes one for each 2.7 V";
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>A module is described by the values at its terminals. The number of its cells matters for aging alone.</p>
</html>"));
end SupercapacitorCell;
