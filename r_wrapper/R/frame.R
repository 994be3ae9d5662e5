# The .fsframe format, in which data crosses to the engine and new columns come back.

frame_magic <- c(charToRaw("FSFRAME"), as.raw(0L))
frame_version <- 1L

is_sendable <- function(values) {
  plain <- typeof(values) %in% c("logical", "integer", "double", "character") && is.null(dim(values))
  plain || inherits(values, "POSIXlt")
}

# haven keeps SPSS's user-defined missing values, such as 99, as numbers.
with_missing_marked <- function(values) {
  if (!inherits(values, "haven_labelled_spss")) return(values)
  bare <- unclass(values)
  range <- attr(values, "na_range")
  bare[bare %in% attr(values, "na_values")] <- NA
  if (!is.null(range)) bare[which(bare >= range[1L] & bare <= range[2L])] <- NA
  structure(bare, class = class(values))
}

# A column's entry in the header, and its blocks.
encode_column <- function(values, name, rows) {
  if (inherits(values, "POSIXlt")) values <- as.POSIXct(values)
  bare <- as.vector(unclass(with_missing_marked(values)))
  if (!is.null(rows)) bare <- bare[rows]
  if (is.factor(values)) return(encode_coded(name, "factor", bare, levels(values)))
  if (is.character(bare)) {
    levels <- unique(bare[!is.na(bare)])
    return(encode_coded(name, "text", match(bare, levels), levels))
  }
  type <- if (inherits(values, "integer64")) "int64" else if (is.double(bare)) "double" else "int32"
  entry <- list(name = name, type = type)
  labels <- attr(values, "labels", exact = TRUE)
  if (is.numeric(labels) && !is.null(names(labels))) {
    labels <- labels[is.finite(labels) & !is.na(names(labels))]
    entry$labels <- unname(Map(list, as.double(labels), names(labels)))
  }
  list(entry = entry, blocks = list(bare))
}

with_variable_label <- function(encoded, values) {
  label <- attr(values, "label", exact = TRUE)
  if (is.character(label) && length(label) == 1L && !is.na(label)) encoded$entry$label <- as.vector(label)
  encoded
}

encode_coded <- function(name, type, codes, levels) {
  # addNA() makes NA a level on purpose, so it is not missing.
  levels <- utf8(replace(levels, is.na(levels), "<NA>"))
  ended <- writeBin(levels, raw(), useBytes = TRUE)
  list(entry = list(name = name, type = type, level_bytes = length(ended)), blocks = list(codes, ended))
}

# `rows` are the positions to send, or NULL for all.
write_frame <- function(columns, n_rows, rows, path) {
  encoded <- unname(Map(encode_column, columns, names(columns), MoreArgs = list(rows = rows)))
  encoded <- Map(with_variable_label, encoded, unname(columns))
  header <- to_json(list(
    rows = if (is.null(rows)) n_rows else length(rows),
    row_numbers = !is.null(rows),
    columns = lapply(encoded, `[[`, "entry")
  ))
  blocks <- list(frame_magic, c(frame_version, length(header)), header, as.integer(rows))
  connection <- file(path, "wb")
  on.exit(close(connection))
  for (block in c(blocks, do.call(c, lapply(encoded, `[[`, "blocks")))) {
    writeBin(block, connection, endian = "little")
    size <- length(block) * switch(typeof(block), raw = 1, double = 8, 4)
    writeBin(raw(-size %% 8), connection)
  }
}

# The engine writes only doubles.
read_frame <- function(path) {
  connection <- file(path, "rb")
  on.exit(close(connection))
  take <- function(what, count) {
    values <- readBin(connection, what, count, endian = "little")
    if (length(values) < count) refuse("bad_file", "The engine's file of new columns is cut short.")
    values
  }
  if (!identical(take("raw", 8L), frame_magic) || take("integer", 1L) != frame_version) {
    refuse("bad_file", "The engine's file of new columns is not in a format that this package knows.")
  }
  size <- take("integer", 1L)
  header <- from_json(rawToChar(take("raw", size)))
  take("raw", -size %% 8L)
  columns <- lapply(header$columns, function(column) take("double", header$rows))
  stats::setNames(columns, vapply(header$columns, `[[`, "", "name"))
}
