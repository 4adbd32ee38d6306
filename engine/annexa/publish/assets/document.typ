#let accent = rgb("#17527d")
#let quiet = rgb("#5a6675")
#let hairline = 0.4pt + rgb("#aab4c0")
#set text(font: "Libertinus Serif", size: 10.5pt)
#set par(spacing: 0.85em)
#set list(indent: 0.6em, body-indent: 0.6em, spacing: 0.75em, marker: ([•], [–]))
#set enum(indent: 0.4em, body-indent: 0.6em, spacing: 0.75em)
#set table.cell(breakable: false)
#show heading: set text(fill: accent, size: 10.5pt)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 3): set text(size: 11pt)
#show heading: set block(above: 1.6em, below: 0.8em)
#show math.equation.where(block: true): set align(left)
#show math.equation.where(block: true): set block(spacing: 0pt)
#show math.equation.where(block: true): set par(leading: 0.8em)

#let code(body) = text(font: "DejaVu Sans Mono", size: 0.8em, fill: quiet, body)
#let faint(body) = text(fill: quiet, body)
#let removed(body) = text(fill: rgb("#8f1d12"), strike(body))
#let added(body) = text(fill: rgb("#12602a"), underline(body))
// A fraction makes its line as high as it needs, or it would run into the next.
#let inline(alt, maths) = {
  set text(top-edge: "bounds", bottom-edge: "bounds") if "frac(" in repr(maths.body)
  math.equation(alt: alt, maths.body)
}
#let displayed(alt, maths) = math.equation(block: true, alt: alt, maths.body)
// A word that a line may end in, at any letter.
#let loose(word) = word.clusters().join(box())

// The section at the top of this page.
#let current-section() = {
  let sections = query(heading.where(level: 1, outlined: true))
  let earlier = sections.filter(it => it.location().page() < here().page())
  let own = sections.find(it => it.location().page() == here().page())
  if own != none and (earlier == () or own.location().position().y < 3.1cm) { own.body } else if earlier != () {
    earlier.last().body
  }
}

#let running-head(head) = context if here().page() > 1 {
  set text(size: 8.5pt, fill: quiet)
  set par(leading: 0.4em)
  let section = current-section()
  let section = if section != none and section.at("text", default: "") != head { section }
  block(stroke: (bottom: hairline), inset: (bottom: 4pt), layout(room => {
    let first = calc.min(measure(head).width + 1pt, room.width * 0.62)
    // A title of more than two lines or so would run off the top of the page.
    let fits = section == none or measure(section).width < 2.2 * (room.width - first)
    let words = if fits { () } else { section.at("text", default: "").split(" ") }
    let short = if words.len() > 7 { words.slice(0, 7).join(" ") + " …" }
    grid(
      columns: (first, 1fr), column-gutter: 1.5em,
      align: (left + bottom, right + bottom), head, if fits { section } else { short },
    )
  }))
}

#let publication(title: "", author: "", language: "en", head: "", lines: (), contents: "", depth: 3, is-apart: false, body) = {
  set document(title: if title != "" { title }, author: if author == "" { () } else { author })
  set text(lang: language)
  set par(spacing: 1.15em) if lines != ()
  set page(
    paper: "a4", margin: (x: 2.1cm, top: 2.4cm, bottom: 2cm), numbering: "1", header: running-head(head),
    footer: context align(center, text(size: 9pt, fill: quiet, counter(page).display("1 / 1", both: true))),
  )
  show std.title: set text(size: if lines == () { 19pt } else { 25pt }, weight: 700, fill: accent)
  show std.title: set block(below: 0.7em)
  if lines != () {
    page(footer: none, margin: (x: 3cm, top: 7.5cm), {
      std.title(title)
      line(length: 100%, stroke: 0.8pt + accent)
      v(0.8em)
      set text(size: 11.5pt)
      set par(spacing: 1.3em)
      lines.map(par).join()
    })
  } else if title != "" { std.title(title) }
  if contents != "" {
    show outline.entry.where(level: 1): set block(above: 0.95em)
    show outline.entry.where(level: 1): set text(weight: 600)
    set outline.entry(fill: text(weight: 400, fill: quiet, repeat(gap: 0.25em)[.]))
    outline(title: contents, depth: depth, indent: 1.3em)
    if is-apart { pagebreak() } else { v(1em) }
  }
  body
}

// Lines are broken from an estimate of their width; this catches what the estimate missed.
#let fit(body) = layout(room => {
  let size = measure(body)
  if size.width > room.width {
    scale(room.width / size.width * 100%, origin: left + top, reflow: true, box(width: size.width, body))
  } else { body }
})

#let equation(body, tag, target) = block(width: 100%, above: 0.9em, below: 0.9em, breakable: false, {
  target
  context grid(
    columns: (1.2em, 1fr, calc.min(measure(tag).width + 1pt, 4.5cm)), column-gutter: (0pt, 1em),
    align: (left, left + horizon, right + horizon), [], fit(body), faint(tag),
  )
})

#let aside(tone, title, body) = {
  let is-ours = tone == "ours"
  let colour = if tone == "warning" { rgb("#b7791f") } else { accent }
  let look = if is-ours {
    (inset: (left: 9pt, y: 2.5pt), stroke: (left: (paint: quiet, thickness: 1pt, dash: "dotted")))
  } else { (inset: 8pt, fill: colour.lighten(92%), stroke: (left: 2pt + colour)) }
  let content = {
    set text(size: 9.3pt, fill: rgb("#414c5a")) if is-ours
    set par(spacing: 0.85em)
    let name = if is-ours { text(size: 8.5pt, fill: quiet, emph(title)) } else { strong(title) }
    if title != "" { block(sticky: true, below: 0.65em, name) }
    body
  }
  // Only a long one runs on over the end of a page.
  layout(room => block(
    width: 100%, breakable: measure(content, width: room.width).height > 5cm, ..look, content,
  ))
}

// The looks of a table whose heading is in row `last`.
#let ruled(last) = (
  inset: (x: 0.42em, y: 0.47em),
  stroke: (_, y) => (bottom: if y == last { 0.8pt } else { hairline }),
)
#let compact(last) = (
  inset: (x: 0.35em, y: 0.36em),
  stroke: (_, y) => (bottom: if y == last { 0.8pt } else if y < last { hairline }),
  fill: (_, y) => if y > last and calc.even(y - last) { accent.lighten(93%) },
)
#let legend = (stroke: none, inset: (x, _) => (left: if x == 0 { 1.3em } else { 0.42em }, right: 0.42em, y: 0.3em))

// A table in which each column has room for its `pieces`, which no line can break. A column that
// needs more than its share takes it from the others; if they have none, the type gets smaller.
#let fitted(size, shares, pieces, ..parts) = {
  set text(size: size)
  let inset = parts.named().inset
  layout(room => {
    let least = pieces.enumerate().map(((x, own)) => {
      let around = if type(inset) == function { inset(x, 0).left + inset(x, 0).right } else { 2 * inset.x }
      let widest = calc.max(0pt, ..own.map(piece => measure(piece).width))
      (widest + around.to-absolute() + 0.2pt) / room.width
    })
    let wished = shares.zip(least).map(pair => calc.max(..pair))
    let (excess, spare) = (wished.sum() - 1, wished.sum() - least.sum())
    let widths = if excess <= 0 { wished } else if excess >= spare { least.map(own => own / least.sum()) } else {
      wished.zip(least).map(((wish, own)) => wish - (wish - own) * excess / spare)
    }
    set text(size: size / calc.max(1, least.sum()))
    let whole = table(columns: widths.map(share => share * 100%), ..parts)
    let is-short = parts.pos().len() <= 7 * shares.len() and measure(whole, width: room.width).height < if parts.pos().len() <= 4 * shares.len() { 7cm } else { 3.5cm }
    block(breakable: not is-short, whole)
  })
}

#let shrunk(width, height, body) = {
  let factor = calc.min(1.15, 16.8cm / width, 21cm / height)
  scale(factor * 100%, reflow: true, box(width: width, height: height, body))
}

#let illustration(picture, caption, shown, target) = block(width: 100%, breakable: false, spacing: 1.3em, {
  target
  figure(picture, alt: if caption == "" { "…" } else { caption }, numbering: none, outlined: false,
    caption: if caption != "" { text(size: 9.5pt, faint(shown)) })
})

#let signature(..labels) = block(above: 1.2em, breakable: false, grid(
  columns: labels.pos().map(_ => 1fr), column-gutter: 2em, row-gutter: 0.5em,
  ..labels.pos().map(_ => box(width: 100%, height: 1.4cm, stroke: (bottom: 0.5pt))),
  ..labels.pos().map(label => text(size: 9pt, faint(label))),
))
