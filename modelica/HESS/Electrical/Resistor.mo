within HESS.Electrical;
model Resistor "Linear resistor"
  extends HESS.BaseClasses.OnePort;
  parameter HESS.Units.Resistance R(min=0) = 1 "Resistance";
equation
  v = R*p.i;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-25,60},{25,-60}}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{0,90},{0,60}}, color={0,0,255}), Line(points={{0,-60},{0,-90}}, color={0,0,255})}),
    Documentation(info="<html><p>v = R i</p></html>"));
end Resistor;
