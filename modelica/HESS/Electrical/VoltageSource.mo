within HESS.Electrical;
model VoltageSource "Holds a given voltage"
  extends HESS.BaseClasses.OnePort;
  HESS.Interfaces.RealInput vSet(unit="V") "Voltage from p to n"
    annotation (Placement(transformation(origin={0,110}, extent={{-10,-10},{10,10}}, rotation=270)));
equation
  v = vSet;
  annotation (
    Icon(graphics={
      Ellipse(extent={{-50,50},{50,-50}}, lineColor={0,0,255}), Line(points={{-90,0},{90,0}}, color={0,0,255}),
      Text(extent={{-150,-60},{150,-100}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>It has no resistance.</p>
</html>"));
end VoltageSource;
