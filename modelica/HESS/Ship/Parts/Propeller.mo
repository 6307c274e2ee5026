within HESS.Ship.Parts;
model Propeller "Propeller on a shaft"
  extends HESS.BaseClasses.PartialPropeller;
  parameter HESS.Units.AngularVelocity wNominal(min=0) = 157.08 "Full speed, at the motor";
  HESS.Interfaces.Shaft shaft "Shaft"
    annotation (Placement(transformation(origin={-100,0}, extent={{-10,-10},{10,10}})));
equation
  speed = shaft.w/wNominal;
  shaft.tau = torque*PRated/wNominal;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-90,0},{20,0}}, thickness=1), Ellipse(extent={{5,70},{35,0}}), Ellipse(extent={{5,0},{35,-70}}),
      Text(extent={{0,-110},{0,-150}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>Its inertia is counted with the drive's.</p>
</html>"));
end Propeller;
