# The files inside a workbook, other than its sheets.

open_xml <- function(path) paste0("http://schemas.openxmlformats.org/", path)

relation_types <- open_xml("officeDocument/2006/relationships")

opening_tag <- function(name) {
  space <- open_xml("spreadsheetml/2006/main")
  sprintf("<%s xmlns=\"%s\" xmlns:r=\"%s\">", name, space, relation_types)
}

# The pieces of XML of each file, by its path in the archive.
workbook_parts <- function(names, strings) {
  k <- seq_along(names)
  paths <- c(sheet_part(k), "styles.xml", "sharedStrings.xml")
  kinds <- c(rep("worksheet", length(k)), "styles", "sharedStrings")
  list(
    "[Content_Types].xml" = content_types(
      c("workbook.xml", paths), c("sheet.main", kinds)
    ),
    "_rels/.rels" = relations("xl/workbook.xml", "officeDocument"),
    "xl/_rels/workbook.xml.rels" = relations(paths, kinds),
    "xl/workbook.xml" = c(
      opening_tag("workbook"), "<bookViews><workbookView/></bookViews><sheets>",
      paste0(
        "<sheet name=\"", xml_text(names), "\" sheetId=\"", k, "\" r:id=\"rId",
        k, "\"/>"
      ),
      "</sheets></workbook>"
    ),
    "xl/styles.xml" = c(opening_tag("styleSheet"), workbook_styles),
    "xl/sharedStrings.xml" = c(
      opening_tag("sst"),
      paste0("<si><t xml:space=\"preserve\">", xml_text(strings), "</t></si>"),
      "</sst>"
    )
  )
}

content_types <- function(paths, kinds) {
  type <- "ContentType=\"application/vnd.openxmlformats-"
  c(
    sprintf("<Types xmlns=\"%s\">", open_xml("package/2006/content-types")),
    "<Default Extension=\"rels\" ", type, "package.relationships+xml\"/>",
    "<Default Extension=\"xml\" ContentType=\"application/xml\"/>",
    sprintf(
      "<Override PartName=\"/xl/%s\" %sofficedocument.spreadsheetml.%s+xml\"/>",
      paths, type, kinds
    ),
    "</Types>"
  )
}

relations <- function(paths, kinds) {
  space <- open_xml("package/2006/relationships")
  c(
    sprintf("<Relationships xmlns=\"%s\">", space),
    sprintf(
      "<Relationship Id=\"rId%d\" Type=\"%s/%s\" Target=\"%s\"/>",
      seq_along(paths), relation_types, kinds, paths
    ),
    "</Relationships>"
  )
}

# XML cannot hold control characters, and Excel reads _x0041_ as "A".
xml_text <- function(text) {
  longest <- sheet_limits[["cell"]]
  if (any(nchar(text) > longest)) {
    dige_warn(
      "An Excel cell holds {longest} characters, so longer text was cut short.",
      "limit"
    )
  }
  text <- substr(text, 1, longest)
  text <- gsub("[\001-\010\013\014\016-\037]", " ", text)
  for (illegal in intToUtf8(c(0xFFFE, 0xFFFF), multiple = TRUE)) {
    text <- gsub(illegal, " ", text, fixed = TRUE)
  }
  text <- gsub("_(?=x[[:xdigit:]]{4}_)", "_x005F_", text, perl = TRUE)
  # Some readers know no numeric entities, so only a carriage return gets one:
  # XML would turn it into a line feed.
  text <- gsub("\"", "&quot;", htmltools::htmlEscape(text), fixed = TRUE)
  gsub("\r", "&#13;", text, fixed = TRUE)
}

frozen_heading <- paste0(
  "<sheetViews><sheetView workbookViewId=\"0\"><pane ySplit=\"1\" ",
  "topLeftCell=\"A2\" activePane=\"bottomLeft\" state=\"frozen\"/>",
  "</sheetView></sheetViews>"
)

# Plain, bold and wrapped. Excel insists on the two fills and the border.
workbook_styles <- c(
  "<fonts count=\"2\">",
  sprintf(
    "<font>%s<sz val=\"11\"/><name val=\"Calibri\"/></font>", c("", "<b/>")
  ),
  "</fonts><fills count=\"2\">",
  "<fill><patternFill patternType=\"none\"/></fill>",
  "<fill><patternFill patternType=\"gray125\"/></fill>",
  "</fills><borders count=\"1\">",
  "<border><left/><right/><top/><bottom/><diagonal/></border></borders>",
  "<cellStyleXfs count=\"1\">",
  "<xf numFmtId=\"0\" fontId=\"0\" fillId=\"0\" borderId=\"0\"/>",
  "</cellStyleXfs><cellXfs count=\"3\">",
  paste0("<xf numFmtId=\"0\" fillId=\"0\" borderId=\"0\" xfId=\"0\" ", c(
    "fontId=\"0\"/>", "fontId=\"1\" applyFont=\"1\"/>",
    "fontId=\"0\" applyAlignment=\"1\"><alignment wrapText=\"1\"/></xf>"
  )),
  "</cellXfs><cellStyles count=\"1\">",
  "<cellStyle name=\"Normal\" xfId=\"0\" builtinId=\"0\"/>",
  "</cellStyles></styleSheet>"
)
