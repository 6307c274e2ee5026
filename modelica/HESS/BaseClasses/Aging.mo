within HESS.BaseClasses;
model Aging "A supercapacitor cell's state of aging, and the drift that it causes"
  parameter HESS.Units.Voltage vRated "Rated voltage of the cell";
  parameter HESS.Units.Capacitance CRated "Its capacitance when new";
  parameter HESS.Units.PerUnit soaStart(min=0, max=1) = 0 "State of aging at the start";
  parameter HESS.Units.PerUnit drift(min=0, max=1) = 0 "1 lets capacitance and resistance follow the aging; 0 keeps the data sheet's";
  parameter HESS.Units.Time lifeRef(min=0) = 5292000 "Life at the rated voltage and TRef: 1470 h";
  parameter HESS.Units.Temperature TRef = 338.15 "Reference temperature";
  parameter Real TDoubling(unit="K") = 7.7 "Warming that halves the life";
  parameter HESS.Units.Voltage vDoubling = 0.089 "Rise of the voltage that halves it";
  parameter HESS.Units.PerUnit K(min=0) = 0.029 "Aging that remains at low voltage; 0 gives Eyring's law";
  parameter Real kRMS(unit="s/V", min=0) = 68 "Acceleration by current; 0 gives the calendar law";
  parameter HESS.Units.Time tauRMS(min=0) = 45 "Over which the current's square is averaged";
  parameter Real squareStart(unit="V2/s2", min=0) = 0 "That average, per farad, at the start";
  parameter HESS.Units.PerUnit burnIn = 0.05 "Capacitance that is lost at once";
  parameter HESS.Units.PerUnit capacitanceFade = 0.15 "Capacitance that is lost over the life";
  parameter HESS.Units.PerUnit conductanceFade = 0.3 "Conductance that is lost over the life";
  input HESS.Units.Voltage v "Voltage of the capacitance" annotation (Dialog);
  input HESS.Units.Current i "Current of the cell" annotation (Dialog);
  input HESS.Units.Temperature T "Temperature of the case" annotation (Dialog);
  HESS.Units.PerUnit soa(nominal=1e-4) "State of aging: 0 when new, 1 at the end of life";
  HESS.Units.PerUnit wear(start=0, fixed=true, nominal=1e-3) "The aging since the start if the cell were at TRef";
  HESS.Units.PerUnit capacitance "Over that of the data sheet";
  HESS.Units.PerUnit conductance "Over that of the data sheet";
  Real capacitanceRate(unit="1/s") "Rate of change of the capacitance";
  Real square(unit="V2/s2", nominal=1) "Filtered square of the current per farad";
protected
  constant Real ln2(unit="1") = 0.6931471805599453 "Natural logarithm of 2";
  constant Real steepest(unit="1") = 30 "Largest exponent: a cell that far off its ratings has no life left anyway";
initial equation
  soa = soaStart;
  square = squareStart;
equation
  tauRMS*der(square) = (i/CRated)^2 - square;
  der(wear) = (exp(min(ln2*(v - vRated)/vDoubling, steepest)) + K)*exp(min(kRMS*sqrt(max(square, 0) + 1e-16), steepest))/lifeRef;
  der(soa) = der(wear)*exp(min(ln2*(T - TRef)/TDoubling, steepest));
  capacitance = 1 - drift*(burnIn + capacitanceFade*min(soa, 1));
  conductance = 1 - drift*conductanceFade*min(soa, 1);
  capacitanceRate = noEvent(if soa < 1 then -drift*capacitanceFade*der(soa) else 0);
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-80,60},{-70,40},{80,-50}}),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>Eqs. 1 to 11 of <a href=\"modelica://HESS.UsersGuide.References\">Kovaltchouk 2015</a>, fitted to Maxwell cells of 2.7 V. For another cell, its own rated voltage is the reference.
The drift stops at the end of life.</p>
</html>"));
end Aging;
