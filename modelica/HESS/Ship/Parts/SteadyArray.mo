within HESS.Ship.Parts;
model SteadyArray "PV array that is always at its maximum power point"
  extends HESS.BaseClasses.PartialDiodeArray;
  parameter HESS.Units.PerUnit lossShare(min=0, max=0.5) = 0.037 "Lost in the boost converter and the inverter at the array's rated power";
  HESS.Interfaces.PositivePin p "Terminal, against ground"
    annotation (Placement(transformation(origin={100,0}, extent={{-10,-10},{10,10}})));
  HESS.Units.Power P "Power into the bus";
  HESS.Units.Energy E(start=0, fixed=true, nominal=1e6) "Energy into the bus";
equation
  P = PBest*(1 - lossShare*PBest/PRated);
  p.i = -P/p.v;
  der(E) = P;
  annotation (
    Documentation(info="<html>
<p>For runs of hours, in which tracking is quick enough to be taken as perfect.</p>
</html>"));
end SteadyArray;
