within HESS.Interfaces;
connector Shaft "Rotating shaft whose angle does not matter"
  HESS.Units.AngularVelocity w(start=157) "Speed";
  flow HESS.Units.Torque tau(nominal=100) "Torque into the component";
  annotation (
    Icon(graphics={Ellipse(extent={{-100,100},{100,-100}}, fillColor={95,95,95}, fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Ellipse(extent={{-40,40},{40,-40}}, fillColor={95,95,95}, fillPattern=FillPattern.Solid),
      Text(extent={{0,130},{0,60}}, textString="%name", textColor={95,95,95})}));
end Shaft;
