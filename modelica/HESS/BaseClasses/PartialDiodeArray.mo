within HESS.BaseClasses;
partial model PartialDiodeArray "Single-diode modules and their maximum power point"
  extends HESS.BaseClasses.PartialArray;
  parameter Real ns(unit="1", min=1) = 15 "Modules in series";
  parameter Real np(unit="1", min=0) = 30 "Strings in parallel";
  parameter HESS.Units.Current ILRef = 8.039766 "Light current of a module in the standard test";
  parameter HESS.Units.Current I0Ref = 2.475086e-9 "Its saturation current";
  parameter HESS.Units.Voltage aRef = 0.962358 "Its thermal voltage, times its cells and their ideality factor";
  parameter HESS.Units.Resistance Rs = 0.168882 "Its series resistance";
  parameter HESS.Units.Resistance RshRef = 33.974648 "Its shunt resistance";
  parameter Real alphaI(unit="A/K") = 0.003309168 "Change of the light current with temperature";
  final parameter HESS.Units.Voltage vDiodeRated = HESS.Functions.maximumPowerPoint(ILRef, I0Ref, aRef, Rs, 1/RshRef)
    "Diode voltage of a module at its maximum power point in the standard test";
  final parameter HESS.Units.Current iRated = ILRef - I0Ref*(exp(vDiodeRated/aRef) - 1) - vDiodeRated/RshRef "Its current there";
  final parameter HESS.Units.Voltage vRated = ns*(vDiodeRated - Rs*iRated) "Voltage of the array there";
  final parameter HESS.Units.Power PRated = vRated*np*iRated "Power of the array there";
  HESS.Units.Voltage vBest "Voltage of the array's maximum power point";
  HESS.Units.Power PBest "Power there";
  HESS.Units.Energy EBest(start=0, fixed=true, nominal=1e5) "Energy that perfect tracking would have given";
protected
  constant HESS.Units.Temperature TGap = 13008.68 "Band gap of silicon at 25 degC, 1.121 eV, over Boltzmann's constant";
  constant Real gapSlope(unit="1/K") = -0.0002677 "Its relative change with temperature";
  HESS.Units.Current IL "Light current";
  HESS.Units.Current I0 "Saturation current";
  HESS.Units.Voltage a "Thermal voltage";
  HESS.Units.Conductance Gsh "Shunt conductance";
  HESS.Units.Voltage vDiodeBest "Diode voltage of a module at the maximum power point";
  HESS.Units.Current iBest "Its current there";
equation
  IL = G/GStandard*(ILRef + alphaI*(TCell - TStandard));
  I0 = I0Ref*(TCell/TStandard)^3*exp(TGap*(1/TStandard - (1 + gapSlope*(TCell - TStandard))/TCell));
  a = aRef*TCell/TStandard;
  Gsh = G/(GStandard*RshRef);
  vDiodeBest = HESS.Functions.maximumPowerPoint(IL, I0, a, Rs, Gsh);
  iBest = IL - I0*(exp(vDiodeBest/a) - 1) - Gsh*vDiodeBest;
  vBest = ns*(vDiodeBest - Rs*iBest);
  PBest = vBest*np*iBest;
  der(EBest) = PBest;
  annotation (
    Documentation(info="<html>
<p>Eqs. 2 to 7 of <a href=\"modelica://HESS.UsersGuide.References\">Mutarraf 2019</a> in De Soto's form, with the irradiance over 1000 W/m<sup>2</sup> and the sign of Eq. 4's exponent mended.
The defaults are the paper's 15 by 30 Waaree WU-120, with that module's values from the California Energy Commission's list.</p>
</html>"));
end PartialDiodeArray;
