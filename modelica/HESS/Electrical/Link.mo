within HESS.Electrical;
model Link "Capacitor of a DC link"
  parameter HESS.Units.Capacitance C(min=0) = 0.01 "Capacitance";
  parameter HESS.Units.Voltage vStart(min=0) = 700 "Voltage at the start";
  HESS.Interfaces.PositivePin p "Terminal, against ground"
    annotation (Placement(transformation(origin={0,100}, extent={{-10,-10},{10,10}})));
  HESS.Units.Voltage v(start=700, nominal=700) "Voltage";
  HESS.Units.Energy EStored "Stored energy";
initial equation
  v = vStart;
equation
  p.v = v;
  C*der(v) = p.i;
  EStored = C*v^2/2;
  annotation (
    Icon(graphics={
      Line(points={{0,90},{0,20}}, color={0,0,255}), Line(points={{-60,20},{60,20}}, thickness=0.5),
      Line(points={{-60,-10},{60,-10}}, thickness=0.5), Line(points={{0,-10},{0,-60}}), Line(points={{-30,-60},{30,-60}}),
      Text(extent={{0,-70},{0,-120}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>For one-line diagrams, in which the return conductor is the ground.</p>
</html>"));
end Link;
