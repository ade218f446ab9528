#let report = json("report.json")
#let (accent, quiet, rule) = (rgb("#0072B2"), luma(95), 0.4pt + luma(215))
#set document(title: report.title)
#set page(paper: "a4", margin: 18mm, footer: context align(right, text(8pt, quiet, counter(page).display("1 / 1", both: true))))
#set text(font: ("Liberation Sans", "Arial", "Helvetica", "Libertinus Serif"), size: 9.5pt, lang: "en")
#show heading: it => block(width: 100%, above: 1.5em, below: 0.9em, inset: (bottom: 4pt), stroke: (bottom: 1.2pt + accent), sticky: true, text(13pt, it.body))

#let caption(title) = if title != "" { block(sticky: true, below: 0.6em, strong(title)) }
#let items(one) = list(..one.rows.map(row => row.first()))
// A checksum or a file's name has no place at which a line could break.
#let breakable(words) = if words.len() > 36 and " " not in words { words.clusters().join(sym.zws) } else { words }
#let pair(row, is-long) = block(width: 100%, inset: (y: 2.5pt), stroke: (bottom: rule), grid(
  columns: (auto, 1fr), gutter: 1em, row.first(), align(if is-long { left } else { right }, breakable(row.last())),
))

#let setters = (
  page: one => pagebreak(weak: true) + heading(one.text),
  heading: one => heading(one.text),
  lead: one => text(13pt, strong(one.text)),
  text: one => one.text,
  quiet: one => text(8.5pt, quiet, one.text),
  list: items,
  warnings: one => block(width: 100%, inset: 7pt, fill: rgb("#FDF3EC"), stroke: (left: 3pt + rgb("#D55E00")), items(one)),
  tiles: one => table(
    columns: (1fr,) * one.rows.len(), inset: 6pt,
    stroke: (x, y) => (x: rule, top: if y == 0 { rule }, bottom: if y == 1 { rule }),
    ..one.rows.map(row => text(8pt, quiet, row.first())), ..one.rows.map(row => text(13pt, row.last())),
  ),
  pairs: one => {
    caption(one.text)
    set text(8pt)
    let is-long = row => row.last().len() > 36
    grid(
      columns: (1fr, 1fr), column-gutter: 1.5em,
      ..one.rows.filter(row => not is-long(row)).map(row => pair(row, false)),
      ..one.rows.filter(is-long).map(row => grid.cell(x: 0, colspan: 2, pair(row, true))),
    )
  },
  table: one => block(breakable: one.rows.len() > 32, {
    caption(one.text)
    let count = one.numeric.len()
    show table.cell.where(y: 0): set text(hyphenate: true)
    set text(if count > 12 { 6pt } else if count > 8 { 7pt } else if one.text == "" { 9.5pt } else { 8.5pt })
    table(
      columns: if count > 5 and one.text != "" { (auto,) + (1fr,) * (count - 1) } else { (1fr,) + (auto,) * (count - 1) },
      inset: (x: if count > 8 { 2.5pt } else { 6pt }, y: 3pt), stroke: (bottom: rule, rest: none),
      align: (x, y) => if one.numeric.at(x) { right } else { left },
      table.header(..one.rows.first().map(strong)), ..one.rows.slice(1).flatten(),
    )
  }),
  chart: one => block(breakable: false, caption(one.text) + image(one.image, width: 100%, alt: one.text)),
  schematic: one => image(one.image, width: 100%, height: 34mm, fit: "contain", alt: "Schematic"),
)

#grid(
  columns: (1fr, auto), align: horizon, gutter: 1em,
  text(20pt, strong(report.title)) + linebreak() + text(8.5pt, quiet, report.byline),
  if report.logo != none { image(report.logo, width: 45mm, height: 18mm, fit: "contain", alt: "Logo") },
)
#for one in report.blocks {
  parbreak()
  setters.at(one.kind)(one)
}
