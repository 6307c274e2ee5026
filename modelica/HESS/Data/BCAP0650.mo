within HESS.Data;
record BCAP0650 "Maxwell BCAP0650: 650 F, 2.7 V"
  extends HESS.Data.TwoBranchCell(
    R1=2.33e-3, C0=380, Cv=262, R2=0.8126, C2=117, RLeak=1e5, vNominal=2.7, vMin=1.35, vMax=2.85,
    iDischargeMax=370, iChargeMax=370, iContinuous=88, tauContinuous=1235,
    TDischargeMin=233.15, TDischargeMax=338.15, TChargeMin=233.15, TChargeMax=338.15,
    RThermal=6.5, CThermal=190, activatedShare=0.1, TActivation=2300);
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>Circuit and voltages: <a href=\"modelica://HESS.UsersGuide.References\">Pelosi 2024</a>, Table 2. The current limit is its 1 kW at the rated voltage,
and the leakage resistance is the order of magnitude in its text. The thermal values, the continuous current and the range of &minus;40 to 65 &deg;C: <a href=\"modelica://HESS.UsersGuide.References\">Maxwell K2</a>.
The resistance is three times that of the data sheet, so this cell gets too hot before it reaches its continuous current. Its rise in the cold is assumed.</p>
</html>"));
end BCAP0650;
