within HESS.Sources.Parts;
block Exciter "PI voltage regulator and exciter"
  parameter HESS.Units.PerUnit kp(min=0) = 12 "Field voltage per voltage error";
  parameter HESS.Units.Time Ti(min=0) = 0.4 "Integral time";
  parameter HESS.Units.Time tauExciter(min=0) = 0.03 "Of the exciter";
  parameter HESS.Units.PerUnit ceiling(min=0) = 6 "Highest field voltage";
  HESS.Interfaces.RealInput voltage(unit="1") "Terminal voltage over its nominal value"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput field(unit="1", start=1.5) "Field voltage, over that which gives the nominal voltage with no load"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
protected
  HESS.Units.PerUnit x(start=1.5) "Integral part";
  HESS.Units.PerUnit u "Limited output of the regulator";
initial equation
  voltage = 1;
  x = field;
equation
  u = HESS.Functions.clamp(kp*(1 - voltage) + x, 0, ceiling);
  Ti*der(x) = u - x;
  tauExciter*der(field) = u - field;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Text(extent={{-80,40},{80,-40}}, textString="AVR"),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>It starts at the field that gives the nominal voltage.</p>
</html>"));
end Exciter;
