within HESS.Ship.Parts;
model SteadyDiesel "Diesel set that holds the bus and is always in steady state"
  extends HESS.BaseClasses.PartialFuel;
  parameter HESS.Units.Frequency fNominal(min=0) = 50 "Nominal frequency";
  parameter HESS.Units.PerUnit droop(min=0) = 0.03 "Fall of the speed from no load to full load";
  parameter HESS.Units.PerUnit loadSet = 0.5 "Load at which the speed is nominal";
  parameter HESS.Units.PerUnit loadMin(min=0, max=1) = 0.3 "PV is curtailed to keep the set at this load";
  parameter HESS.Units.PerUnit loadMax(min=0) = 1.1 "Load is shed above this";
  parameter HESS.Units.PerUnit copperLoss(min=0) = 0.025 "Loss of the generator at full load, over the rated power";
  input HESS.Units.Power PCurtailable = 0 "PV power on the bus" annotation (Dialog);
  HESS.Interfaces.PositivePin p "Terminal, against ground"
    annotation (Placement(transformation(origin={-100,0}, extent={{-10,-10},{10,10}})));
  HESS.Units.Power P "Power that the set gives";
  HESS.Units.Frequency f "Frequency";
  HESS.Units.Energy E(start=0, fixed=true, nominal=1e6) "Energy given";
  HESS.Units.Energy ECurtailed(start=0, fixed=true, nominal=1e6) "PV energy given up";
  HESS.Units.Energy EShed(start=0, fixed=true, nominal=1e6) "Energy not served";
protected
  constant HESS.Units.Voltage vBus = 700 "Stands for the bus, of which only the power counts";
  HESS.Units.Power PAsked "What the bus lacks";
equation
  p.v = vBus;
  PAsked = -vBus*p.i;
  der(ECurtailed) = HESS.Functions.clamp(loadMin*PRated - PAsked, 0, max(PCurtailable, 0));
  der(EShed) = max(PAsked - loadMax*PRated, 0);
  P = PAsked + der(ECurtailed) - der(EShed);
  der(E) = P;
  speed = 1 - droop*(P/PRated - loadSet);
  f = fNominal*speed;
  PWork = P + copperLoss*P^2/PRated;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{15,35},{85,-35}}), Text(extent={{25,25},{75,-25}}, textString="D"), Line(points={{-10,0},{15,0}}, thickness=1),
      Ellipse(extent={{-86,38},{-10,-38}}), Text(extent={{-73,25},{-23,-25}}, textString="G"),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>It never stops. Curtailing and shedding are booked here, so the array and the loads still show what was available and demanded.</p>
</html>"));
end SteadyDiesel;
