within HESS.Electrical;
model VoltageSource "Holds a given voltage"
  extends HESS.BaseClasses.OnePort;
  HESS.Interfaces.RealInput vSet(unit="V") "Voltage from p to n"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
equation
  v = vSet;
  annotation (
    Icon(graphics={
      Ellipse(extent={{-50,50},{50,-50}}, lineColor={0,0,255}), Line(points={{0,90},{0,-90}}, color={0,0,255}),
      Line(points={{-100,0},{-50,0}}, color={0,0,127})}),
    Documentation(info="<html>
<p>It has no resistance.</p>
</html>"));
end VoltageSource;
