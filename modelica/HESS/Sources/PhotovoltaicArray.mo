within HESS.Sources;
model PhotovoltaicArray "PV array at its maximum power point, derated by temperature"
  extends HESS.BaseClasses.PartialSource;
  extends HESS.BaseClasses.PartialArray;
  parameter HESS.Units.Power PPeak(min=0) = 15e3 "Power at 1000 W/m2 and 25 degC";
  parameter HESS.Units.PerUnit derating(min=0, max=1) = 0.9 "What soiling, wiring and the inverter leave";
  parameter Real alpha(unit="1/K") = -0.004 "Relative change of power with cell temperature";
  parameter HESS.Units.Power PMax(min=0) = 1e12 "Rating of the inverter";
equation
  P = min(max(PPeak*derating*G/GStandard*(1 + alpha*(TCell - TStandard)), 0), PMax);
  annotation (
    experiment(StopTime=60, Interval=0.1, Tolerance=1e-8),
    Documentation(info="<html>
<p>Eq. 1 of <a href=\"modelica://HESS.UsersGuide.References\">Cano 2022</a>. The defaults are typical of crystalline silicon.</p>
</html>"));
end PhotovoltaicArray;
