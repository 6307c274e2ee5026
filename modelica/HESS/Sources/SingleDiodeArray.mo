within HESS.Sources;
model SingleDiodeArray "PV array with its current-voltage curve"
  extends HESS.BaseClasses.PartialDiodeArray;
  HESS.Interfaces.PositivePin p "Terminal, against ground"
    annotation (Placement(transformation(origin={100,0}, extent={{-10,-10},{10,10}})));
  HESS.Units.Current i "Current that the array gives";
  HESS.Units.Energy E(start=0, fixed=true, nominal=1e5) "Energy that it has given";
protected
  HESS.Units.PerUnit k "One plus the series over the shunt resistance";
equation
  k = 1 + Rs*Gsh;
  i = np*((IL + I0 - Gsh*p.v/ns)/k
    - a/Rs*HESS.Functions.wrightOmega(log(Rs*I0/(a*k)) + (Rs*(IL + I0) + p.v/ns)/(a*k)));
  p.i = -i;
  der(E) = p.v*i;
  annotation (
    Documentation(info="<html>
<p>The curve of <a href=\"modelica://HESS.BaseClasses.PartialDiodeArray\">PartialDiodeArray</a>, solved for the current in closed form.</p>
</html>"));
end SingleDiodeArray;
