within HESS.Interfaces;
connector StoreMeter "Readings of a store"
  output HESS.Units.Power P "Power delivered to the bus, positive in discharge";
  output HESS.Units.Power PShortfall "Requested minus delivered power";
  output HESS.Units.Power PDischargeMax "Largest discharge request that is met in full";
  output HESS.Units.Power PChargeMax "Largest charge request that is met in full, as a positive number";
  output HESS.Units.Energy EDelivered "Net energy delivered since the start";
  output HESS.Units.Energy ECellLoss "Energy lost in the cells since the start";
  output HESS.Units.Energy EConverterLoss "Energy lost in the converter since the start";
  output HESS.Units.Energy EStored "Energy in the cells";
  output HESS.Units.PerUnit soc "State of charge";
  output HESS.Units.Voltage v "Terminal voltage of the bank";
  output HESS.Units.Current i "Discharge current of the bank";
  output HESS.Units.Temperature T "Temperature of the cells";
  annotation (
    Icon(graphics={Polygon(points={{-100,100},{100,0},{-100,-100},{-100,100}}, lineColor={0,127,70}, fillColor={255,255,255}, fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Polygon(points={{-50,50},{50,0},{-50,-50},{-50,50}}, lineColor={0,127,70}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Text(extent={{50,130},{50,60}}, textString="%name", textColor={0,127,70}, horizontalAlignment=TextAlignment.Right)}));
end StoreMeter;
