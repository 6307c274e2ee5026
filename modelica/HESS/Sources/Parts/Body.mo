within HESS.Sources.Parts;
block Body "Rigid body on a spring, about one axis"
  parameter HESS.Units.Inertia J(min=0) = 1 "Inertia";
  parameter HESS.Units.RotationalStiffness c(min=0) = 1 "Restoring stiffness";
  HESS.Interfaces.RealInput tauWave(unit="N.m") "Torque of the waves"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput tauTakeOff(unit="N.m") "Torque of the take-off, against the motion"
    annotation (Placement(transformation(origin={0,-110}, extent={{-10,-10},{10,10}}, rotation=90)));
  HESS.Interfaces.RealOutput w(unit="rad/s", start=0, fixed=true, nominal=0.1) "Angular speed"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
  HESS.Units.Angle phi(start=0, fixed=true, nominal=0.1) "Angle from rest";
equation
  der(phi) = w;
  J*der(w) = tauWave - tauTakeOff - c*phi;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-60,-70},{60,-70}}), Line(points={{0,-70},{35,70}}, thickness=1.5),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The restoring torque is linear in the angle.</p>
</html>"));
end Body;
