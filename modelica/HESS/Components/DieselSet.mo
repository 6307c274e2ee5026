within HESS.Components;
model DieselSet "Diesel set on a given load"
  parameter HESS.Units.Power PRated(min=0) = 80e3 "Rated power";
  parameter HESS.Units.Voltage vNominal(min=0) = 400 "Nominal line-to-line voltage";
  parameter HESS.Units.Frequency fNominal(min=0) = 50 "Nominal frequency";
  HESS.Interfaces.RealInput PLoad(unit="W", start=40e3, min=0) "Active power of the load at the nominal voltage"
    annotation (Placement(transformation(origin={-110,15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput QLoad(unit="var", start=15e3) "Its reactive power, positive if inductive"
    annotation (Placement(transformation(origin={-110,-15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput P(unit="W") "Active power"
    annotation (Placement(transformation(origin={110,45}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput frequency(unit="Hz") "Frequency"
    annotation (Placement(transformation(origin={110,15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput voltage(unit="V") "Line-to-line voltage"
    annotation (Placement(transformation(origin={110,-15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput fuel(unit="kg") "Fuel burnt since the start"
    annotation (Placement(transformation(origin={110,-45}, extent={{-10,-10},{10,10}})));
  HESS.Sources.DieselSet diesel(final PRated=PRated, final vNominal=vNominal, final fNominal=fNominal) "Engine and generator"
    annotation (Placement(transformation(origin={20,0}, extent={{20,-20},{-20,20}})));
  HESS.Electrical.SwitchedACLoad load(final vNominal=vNominal) "Load"
    annotation (Placement(transformation(origin={-45,0}, extent={{20,-20},{-20,20}})));
equation
  connect(PLoad, load.PNominal)
    annotation (Line(points={{-110,15},{-80,15},{-80,8},{-67,8}}, color={0,0,127}));
  connect(QLoad, load.QNominal)
    annotation (Line(points={{-110,-15},{-80,-15},{-80,-8},{-67,-8}}, color={0,0,127}));
  connect(load.ac, diesel.ac)
    annotation (Line(points={{-25,0},{0,0}}, color={200,0,0}));
  P = diesel.generator.P;
  frequency = diesel.generator.f;
  voltage = vNominal*diesel.generator.voltage;
  fuel = diesel.engine.fuel;
  annotation (
    experiment(StopTime=10, Interval=0.01, Tolerance=1e-6),
    Diagram(graphics={
      Line(points={{40,0},{65,0}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{105,45},{65,45},{65,-45},{105,-45}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{65,15},{105,15}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{65,-15},{105,-15}}, color={0,0,127}, pattern=LinePattern.Dash)}),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-85,30},{-20,-40}}, lineColor={95,95,95}, fillColor={95,95,95}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-70,60},{-55,30}}, lineColor={95,95,95}, fillColor={95,95,95}, fillPattern=FillPattern.Solid),
      Line(points={{-20,-5},{5,-5}}, thickness=1),
      Ellipse(extent={{5,35},{85,-45}}, lineColor={200,0,0}, lineThickness=0.5),
      Line(points={{20,-5},{32,25},{45,-5},{58,-35},{70,-5}}, color={200,0,0}, smooth=Smooth.Bezier),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p><a href=\"modelica://HESS.Sources.DieselSet\">The set</a> starts in steady state at the first load. A load past its rating stalls it, which is an error.</p>
</html>"));
end DieselSet;
