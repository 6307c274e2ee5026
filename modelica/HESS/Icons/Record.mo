within HESS.Icons;
partial record Record "Icon of a record"
  annotation (Icon(graphics={
    Rectangle(extent={{-100,60},{100,-80}}, radius=20, fillColor={255,215,136}, fillPattern=FillPattern.Solid),
    Line(points={{-100,-10},{100,-10}}), Line(points={{0,60},{0,-80}}),
    Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255}),
    Text(extent={{0,-90},{0,-115}}, textString="%class")}));
end Record;
