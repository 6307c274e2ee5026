within HESS.Sources.Parts;
block Difference "One signal minus another"
  HESS.Interfaces.RealInput plus "What is added"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput minus "What is taken away"
    annotation (Placement(transformation(origin={0,110}, extent={{-10,-10},{10,10}}, rotation=270)));
  HESS.Interfaces.RealOutput y "Difference"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
equation
  y = plus - minus;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Text(extent={{-95,40},{-15,-40}}, textString="+"), Text(extent={{-40,95},{40,15}}, textString="-"),
      Text(extent={{0,-110},{0,-150}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>y = plus &minus; minus</p>
</html>"));
end Difference;
