within HESS.Interfaces;
connector PositivePin "Positive electrical pin"
  HESS.Units.Voltage v "Potential";
  flow HESS.Units.Current i "Current into the component";
  annotation (
    Icon(graphics={Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,255}, fillColor={0,0,255}, fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Rectangle(extent={{-40,40},{40,-40}}, lineColor={0,0,255}, fillColor={0,0,255}, fillPattern=FillPattern.Solid),
      Text(extent={{60,35},{60,-35}}, textString="%name", textColor={0,0,255}, horizontalAlignment=TextAlignment.Left)}));
end PositivePin;
