within HESS.Sources.Parts;
block TakeOff "Generators that brake like a damper, within their torque and power limits"
  parameter HESS.Units.RotationalDamping d(min=0) = 4e6 "Torque per speed, below the limits";
  parameter HESS.Units.Torque tauMax(min=0) = 1e12 "Torque limit";
  parameter HESS.Units.Power PMax(min=0) = 1e6 "Limit of the shaft power";
  parameter HESS.Units.PerUnit efficiency(min=0, max=1) = 1 "Electrical over shaft power";
  HESS.Interfaces.RealInput w(unit="rad/s") "Angular speed"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput tau(unit="N.m") "Torque against the motion"
    annotation (Placement(transformation(origin={0,-110}, extent={{-10,-10},{10,10}}, rotation=270)));
  HESS.Interfaces.RealOutput P(unit="W") "Electrical power"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
protected
  constant HESS.Units.AngularVelocity wFloor = 1e-9 "Smallest speed to divide by";
  HESS.Units.Torque tauLimit "The tighter of the two limits";
equation
  tauLimit = min(tauMax, PMax/max(abs(w), wFloor));
  tau = min(max(d*w, -tauLimit), tauLimit);
  P = efficiency*tau*w;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Ellipse(extent={{-60,60},{60,-60}}), Text(extent={{-40,40},{40,-40}}, textString="G"),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>At the power limit the torque falls as the speed rises. Reference: <a href=\"modelica://HESS.UsersGuide.References\">Kovaltchouk 2016</a>.</p>
</html>"));
end TakeOff;
