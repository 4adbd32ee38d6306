#let accent = rgb("#17527d")
#let quiet = rgb("#5a6675")
#set page(paper: "a4", margin: (x: 2.1cm, y: 2.2cm), numbering: "1 / 1")
#set text(font: "Libertinus Serif", size: 10.5pt)
#set par(spacing: 0.85em)
#show heading: set text(fill: accent)
#show heading: set block(above: 1.6em, below: 0.8em)
#show raw: set text(size: 8pt, fill: quiet)
#show math.equation.where(block: true): set align(left)
#show math.equation.where(block: true): set block(spacing: 0pt)
#show math.equation.where(block: true): set par(leading: 0.8em)

// Lines are broken from an estimate of their width; this catches what the estimate missed.
#let fit(body) = layout(room => {
  let size = measure(body)
  if size.width > room.width {
    scale(room.width / size.width * 100%, origin: left + top, reflow: true, box(width: size.width, body))
  } else { body }
})

#let equation(body, tag) = block(width: 100%, above: 0.9em, below: 0.9em, breakable: false, grid(
  columns: (1.2em, 1fr, auto), column-gutter: (0pt, 1em), align: (left, left + horizon, right + horizon),
  [], fit(body), text(fill: quiet, tag),
))

#let aside(colour, is_long, body) = block(
  width: 100%, inset: 8pt, fill: colour.lighten(92%), stroke: (left: 2pt + colour), breakable: is_long, body,
)

// The look of a grid whose heading is in row `last`.
#let compact(last) = (
  inset: (x: 0.35em, y: 0.36em),
  stroke: (_, y) => (bottom: if y == last { 0.8pt } else if y < last { 0.3pt + gray }),
  fill: (_, y) => if y > last and calc.even(y - last) { accent.lighten(93%) },
)

#let shrunk(width, height, body) = {
  let factor = calc.min(1.15, 16.8cm / width, 21.5cm / height)
  scale(factor * 100%, reflow: true, box(width: width, height: height, body))
}

#let signature(..labels) = block(above: 1.5em, breakable: false, grid(
  columns: labels.pos().map(_ => 1fr), column-gutter: 2em, row-gutter: 0.5em,
  ..labels.pos().map(_ => box(width: 100%, height: 1.6cm, stroke: (bottom: 0.5pt))),
  ..labels.pos().map(label => text(size: 9pt, fill: quiet, label)),
))
