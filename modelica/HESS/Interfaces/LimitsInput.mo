within HESS.Interfaces;
connector LimitsInput "Currents that a bank allows, received"
  input HESS.Units.Current discharge "Highest discharge current";
  input HESS.Units.Current charge "Highest charge current";
  annotation (
    Icon(graphics={Polygon(points={{-100,100},{100,0},{-100,-100},{-100,100}}, lineColor={0,127,70}, fillColor={0,127,70}, fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Polygon(points={{-40,40},{40,0},{-40,-40},{-40,40}}, lineColor={0,127,70}, fillColor={0,127,70}, fillPattern=FillPattern.Solid),
      Text(extent={{-50,130},{-50,60}}, textString="%name", textColor={0,127,70}, horizontalAlignment=TextAlignment.Left)}));
end LimitsInput;
