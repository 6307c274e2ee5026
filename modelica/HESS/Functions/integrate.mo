within HESS.Functions;
function integrate "Area under a linearly interpolated table"
  extends HESS.Icons.Function;
  input Real x "Abscissa";
  input Real xs[:] "Rising table points";
  input Real ys[size(xs, 1)] "Values at the points";
  output Real area "Integral from xs[1] to x";
protected
  Real below "Area under the segments so far";
  Real x0 "Start of a segment";
  Real x1 "Its end";
  Real y0 "Value at its start";
  Real y1 "Value at its end";
algorithm
  x1 := xs[1];
  y1 := ys[1];
  area := 0;
  below := 0;
  for k in 2:size(xs, 1) loop
    x0 := x1;
    y0 := y1;
    x1 := xs[k];
    y1 := ys[k];
    if x > x0 then
      area := below + (x - x0)*(y0 + (y1 - y0)/(x1 - x0)/2*(x - x0));
    end if;
    below := below + (x1 - x0)*(y0 + y1)/2;
  end for;
  if x > x1 then
    area := below;
  end if;
  annotation (Documentation(info="<html>
<p>Exact for x within the table.</p>
</html>"));
end integrate;
