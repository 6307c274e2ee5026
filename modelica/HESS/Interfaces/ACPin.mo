within HESS.Interfaces;
connector ACPin "Balanced three-phase terminal: phasors in a frame at nominal frequency, scaled so that P = vRe iRe + vIm iIm"
  HESS.Units.Voltage vRe(start=400, nominal=400) "Real part of the line-to-line RMS voltage";
  HESS.Units.Voltage vIm(start=0, nominal=400) "Its imaginary part";
  flow HESS.Units.Current iRe(nominal=100) "Real part of the current into the component, times the square root of 3";
  flow HESS.Units.Current iIm(nominal=100) "Its imaginary part";
  annotation (
    Icon(graphics={Ellipse(extent={{-100,100},{100,-100}}, lineColor={200,0,0}, fillColor={200,0,0}, fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Ellipse(extent={{-40,40},{40,-40}}, lineColor={200,0,0}, fillColor={200,0,0}, fillPattern=FillPattern.Solid),
      Text(extent={{0,130},{0,60}}, textString="%name", textColor={200,0,0})}));
end ACPin;
