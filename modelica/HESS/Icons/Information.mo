within HESS.Icons;
partial class Information "Icon of a guide page"
  annotation (Icon(graphics={
    Ellipse(extent={{-100,100},{100,-100}}, lineColor={42,111,187}, fillColor={42,111,187}, fillPattern=FillPattern.Solid),
    Text(extent={{-70,70},{70,-70}}, textString="i", textColor={255,255,255})}));
end Information;
