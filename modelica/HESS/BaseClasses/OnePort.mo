within HESS.BaseClasses;
partial model OnePort "Two pins that carry the same current"
  HESS.Interfaces.PositivePin p "Positive pin"
    annotation (Placement(transformation(origin={0,100}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.NegativePin n "Negative pin"
    annotation (Placement(transformation(origin={0,-100}, extent={{-10,-10},{10,10}})));
  HESS.Units.Voltage v "Voltage from p to n";
equation
  v = p.v - n.v;
  p.i + n.i = 0;
  annotation (
    Icon(graphics={
      Text(extent={{15,105},{15,70}}, textString="%name", textColor={0,0,255}, horizontalAlignment=TextAlignment.Left)}),
    Documentation(info="<html><p>A component adds one equation between <code>v</code> and <code>p.i</code>.</p></html>"));
end OnePort;
