within HESS.Sources;
model SearevSurrogate "Surrogate of the SEAREV converter, with its published take-off"
  extends HESS.BaseClasses.PartialSource;
  HESS.Interfaces.RealInput elevation(unit="m", start=0) "Sea surface"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Sources.Parts.HighPass hull(omega=0.784, zeta=0.1) "Stands for the hull, which rides long waves"
    annotation (Placement(transformation(origin={-70,0}, extent={{-10,-10},{10,10}})));
  HESS.Sources.Parts.HighPass coupling(omega=2, zeta=0.53, k=2.831e6) "Stands for the torque that the hull puts on the pendulum"
    annotation (Placement(transformation(origin={-30,0}, extent={{-10,-10},{10,10}})));
  HESS.Sources.Parts.Body body(J=1.2107e7, c=1.0858e7) "The pendulum"
    annotation (Placement(transformation(origin={10,0}, extent={{-10,-10},{10,10}})));
  HESS.Sources.Parts.TakeOff takeOff(d=4e6, tauMax=2e6, PMax=1.1e6) "The published take-off"
    annotation (Placement(transformation(origin={60,0}, extent={{-10,-10},{10,10}})));
equation
  connect(elevation, hull.u)
    annotation (Line(points={{-110,0},{-81,0}}, color={0,0,127}));
  connect(hull.y, coupling.u)
    annotation (Line(points={{-59,0},{-41,0}}, color={0,0,127}));
  connect(coupling.y, body.tauWave)
    annotation (Line(points={{-19,0},{-1,0}}, color={0,0,127}));
  connect(body.w, takeOff.w)
    annotation (Line(points={{21,0},{49,0}}, color={0,0,127}));
  connect(takeOff.tau, body.tauTakeOff)
    annotation (Line(points={{60,-11},{60,-30},{10,-30},{10,-11}}, color={0,0,127}));
  connect(takeOff.P, P)
    annotation (Line(points={{71,0},{110,0}}, color={0,0,127}));
  annotation (
    experiment(StopTime=60, Interval=0.1, Tolerance=1e-8),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-90,40},{-45,80},{0,40},{45,0},{90,40}}, color={0,127,255}, smooth=Smooth.Bezier),
      Ellipse(extent={{-50,50},{50,-50}}), Line(points={{0,0},{20,-35}}, thickness=1.5),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p><b>This is not SEAREV's hydrodynamic model.</b> Only the take-off is published (<a href=\"modelica://HESS.UsersGuide.References\">Kovaltchouk 2016</a>).
The other values are a least-squares fit to the speed spectrum and the mean power of the record Em_1 of <a href=\"modelica://HESS.UsersGuide.References\">stodynprog</a>,
a sea of Hs 3 m and Tp 9 s. They have no meaning one by one. Other sea states are an extrapolation, and the power is right
in its statistics, not wave by wave.</p>
</html>"));
end SearevSurrogate;
