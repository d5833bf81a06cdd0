// The document arrives as JSON, and its strings are placed as text: none is ever evaluated as markup.
#let report = json(bytes(sys.inputs.document))
#let (ink, muted, rule, wash) = (rgb("#14375a"), rgb("#5d6b7a"), rgb("#e0e5ea"), rgb("#f4f6f9"))
#let tones = (plain: ink, up: rgb("#0b7a55"), down: rgb("#b3382c"))
#let serif = "Libertinus Serif"

#set document(title: report.title)
#set text(font: ("Helvetica Neue", "Arial", "Liberation Sans", "DejaVu Sans", serif), size: 9.5pt, fill: rgb("#1c2733"), lang: "en", region: "GB", ligatures: false)
#set par(leading: 0.62em, spacing: 0.95em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 18mm, bottom: 20mm),
  background: place(top, rect(width: 100%, height: 3mm, fill: ink)),
  footer: context text(size: 7.5pt, fill: muted, grid(
    columns: (1fr, auto), gutter: 2em, report.title, [#report.footer #h(1.5em) #counter(page).display("1 / 1", both: true)],
  )),
)
#show heading.where(level: 1): it => block(above: 22pt, below: 11pt, sticky: true, text(font: serif, size: 17pt, weight: "regular", fill: ink, it.body))

#let caption(title) = if title != "" { block(above: 13pt, below: 7pt, sticky: true, text(size: 9pt, weight: "bold", title)) }
#let small(body) = block(above: 8pt, below: 9pt, text(size: 8pt, fill: muted, body))

#let figures(it) = block(above: 11pt, below: 11pt, breakable: false, grid(
  columns: (1fr,) * it.figures.len(), gutter: 5pt, fill: wash, inset: (x: 7pt, y: 9pt),
  ..it.figures.map(figure => stack(
    spacing: 7pt,
    text(size: 7.5pt, fill: muted, figure.label),
    text(size: 17pt, weight: "bold", fill: tones.at(figure.tone), figure.value),
    text(size: 6.8pt, fill: muted, figure.detail),
  )),
))

#let bar(share) = box(width: 80pt, height: 6pt, place(
  dx: 40pt + 40pt * calc.min(share, 0),
  rect(width: 40pt * calc.abs(share), height: 6pt, fill: rgb(if share < 0 { "#cf6a5f" } else { "#3d9c7c" })),
))

#let rows(it) = if it.printed > 0 {
  let columns = ()
  for column in it.columns {
    let cells = column.cells.slice(0, it.printed)
    let indent = if not column.numeric and columns.len() > 0 and columns.last().align == right { 9pt } else { 0pt }
    columns.push((header: column.header, cells: cells, indent: indent, align: if column.numeric { right } else { left }))
    if column.bars != none { columns.push((header: "", cells: column.bars.slice(0, it.printed).map(bar), indent: 0pt, align: left)) }
  }
  let wide = columns.len() > 9
  caption(it.title)
  block(breakable: it.printed > 12, layout(page => {
    set text(size: if wide { 6.8pt } else { 8pt })
    let inset = if wide { 2.5pt } else { 5pt }
    // Columns share the page in proportion to what they hold. Where it is too narrow, the wordiest wrap.
    let needs = columns.map(column => 2 * inset + column.indent + 1pt + calc.max(..(..column.header.split(" "), ..column.cells).map(cell => measure(cell).width)))
    let limit = page.width
    while limit > 30pt and needs.map(need => calc.min(need, limit)).sum() > page.width { limit -= 2pt }
    table(
      columns: needs.map(need => calc.min(need, limit) / 1pt * 1fr),
      align: (x, y) => columns.at(x).align + if y == 0 { bottom } else { top },
      inset: (x, y) => (left: inset + columns.at(x).indent, right: inset, y: 4pt),
      stroke: (x, y) => (bottom: if y == 0 { 0.6pt + ink } else { 0.4pt + rule }),
      table.header(..columns.map(column => text(fill: muted, column.header))),
      ..range(it.printed).map(row => columns.map(column => column.cells.at(row))).flatten(),
    )
    if it.total > it.printed { small[The first #it.printed of #it.total rows.] }
  }))
}

#let drawing(it) = image(bytes(it.svg), format: "svg", width: 100%)

#let chart(it) = block(breakable: false, {
  caption(it.title)
  block(below: 4pt, text(size: 8pt, {
    for series in it.lines.filter(series => series.on) {
      box({ box(width: 11pt, height: 2pt, baseline: -2pt, fill: rgb(series.colour)); h(4pt); series.label })
      h(11pt)
    }
    let outside = it.lines.find(series => series.outside)
    if outside != none { h(1fr); box(text(fill: rgb(outside.colour))[Real values, right axis: #outside.label]) }
  }))
  drawing(it)
})

#let display(it) = {
  if it.kind == "figures" { figures(it) }
  else if it.kind == "table" { rows(it) }
  else if it.kind == "chart" { chart(it) }
  else if it.kind == "artists" {
    grid(columns: (1fr, 1fr), row-gutter: 8pt, ..it.leaders.map(leader => block(breakable: false, { caption(leader.title); drawing(leader) })))
  }
  else if it.tone == "small" { small(it.text) }
  else if it.tone == "warning" {
    block(width: 100%, above: 5pt, below: 5pt, inset: (x: 8pt, y: 6pt), fill: rgb("#fdf6ec"), stroke: (left: 2pt + rgb("#b45309")), text(size: 8.5pt, it.text))
  }
  else if it.tone == "review" {
    block(width: 100%, above: 8pt, below: 5pt, inset: (x: 8pt, y: 7pt), fill: rgb("#fdeeec"), stroke: (left: 3.5pt + tones.down), it.text)
  }
  else { par(it.text) }
}

#text(size: 8pt, fill: muted, tracking: 0.06em, upper(report.subtitle))
#block(above: 10pt, below: 14pt, text(font: serif, size: 27pt, fill: ink, report.title))
#par(text(size: 11pt, report.headline))
#for it in report.opening { display(it) }

#for section in report.sections {
  heading(section.title)
  for it in section.blocks { display(it) }
}
