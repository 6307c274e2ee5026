within HESS.Interfaces;
connector LimitsOutput "Currents that a bank allows, sent"
  output HESS.Units.Current discharge "Highest discharge current";
  output HESS.Units.Current charge "Highest charge current";
  annotation (
    Icon(graphics={Polygon(points={{-100,100},{100,0},{-100,-100},{-100,100}}, lineColor={0,127,70}, fillColor={255,255,255}, fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Polygon(points={{-40,40},{40,0},{-40,-40},{-40,40}}, lineColor={0,127,70}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Text(extent={{50,130},{50,60}}, textString="%name", textColor={0,127,70}, horizontalAlignment=TextAlignment.Right)}));
end LimitsOutput;
