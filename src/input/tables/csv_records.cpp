#include "input/tables/csv_records.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

constexpr std::size_t most_row_bytes = std::size_t{128} << 10;

/// Walks through the cells of one row.
class CellScanner {
 public:
  CellScanner(std::string_view text, char delimiter) : text_(text), ends_{delimiter, '\r', '\n'} {}

  /// Empty if the cell opens a quote that it does not close.
  std::optional<std::string> take_cell() {
    skip_spaces();
    const std::size_t start = at_;
    // Some exports write ="0.5" to keep a spreadsheet from reformatting the value.
    const std::size_t quote = start + (text_.substr(start).starts_with("=\"") ? 1 : 0);
    if (text_.substr(quote).starts_with('"')) {
      const std::size_t close = closing_quote(quote);
      if (close == std::string_view::npos) return std::nullopt;
      const std::string_view inside = text_.substr(quote + 1, close - quote - 1);
      at_ = close + 1;
      skip_spaces();
      if (at_cell_end()) {
        return replaced(
            replaced(trimmed(replaced(std::string(inside), "\"\"", "\"")), "\r\n", "\n"), "\r",
            "\n");
      }
      if (inside.find_first_of("\r\n") != std::string_view::npos) {
        at_ = start;
        return std::nullopt;
      }
    }
    while (!at_cell_end()) ++at_;
    return trimmed(text_.substr(start, at_ - start));
  }

  bool take_delimiter() {
    const bool found = at_ < text_.size() && text_[at_] == ends_.front();
    if (found) ++at_;
    return found;
  }

  [[nodiscard]] std::size_t taken() const { return at_; }

  /// What follows the line that the scanner is in.
  [[nodiscard]] std::string_view next_lines() const {
    const std::string_view rest =
        text_.substr(std::min(text_.find_first_of("\r\n", at_), text_.size()));
    return rest.substr(std::min<std::size_t>(rest.starts_with("\r\n") ? 2 : 1, rest.size()));
  }

 private:
  [[nodiscard]] bool at_cell_end() const {
    return at_ == text_.size() || std::ranges::find(ends_, text_[at_]) != ends_.end();
  }

  void skip_spaces() {
    while (!at_cell_end() && leading_space(text_.substr(at_)) > 0)
      at_ += leading_space(text_.substr(at_));
  }

  [[nodiscard]] std::size_t closing_quote(std::size_t opening) const {
    std::size_t close = text_.find('"', opening + 1);
    while (close != std::string_view::npos && text_.substr(close).starts_with("\"\""))
      close = text_.find('"', close + 2);
    return close;
  }

  std::string_view text_;
  std::array<char, 3> ends_;
  std::size_t at_ = 0;
};

}  // namespace

std::string_view CsvRecord::cell(std::size_t column) const {
  return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
}

bool CsvRecord::is_blank() const {
  if (!fault.empty()) return false;
  if (cells.size() == 1 && (cells[0].starts_with('#') || cells[0].starts_with("```"))) return true;
  return std::ranges::all_of(cells, [](const std::string& text) {
    return text.find_first_not_of("-=") == std::string::npos;
  });
}

CsvRecord take_record(std::string_view& text, char delimiter) {
  CsvRecord record;
  CellScanner scanner(text, delimiter);
  do {
    std::optional<std::string> cell = scanner.take_cell();
    if (!cell) {
      record.fault = "column " + column_letters(record.width) +
                     " opens a quote that is not closed; close it, or remove it";
      break;
    }
    ++record.width;
    if (scanner.taken() > most_row_bytes) {
      record.fault = "the row is longer than 128 KiB; shorten its texts";
    } else if (!cell->empty()) {
      record.cells.resize(record.width - 1);
      record.cells.push_back(std::move(*cell));
    }
  } while (scanner.take_delimiter());
  text = scanner.next_lines();
  return record;
}

std::string column_letters(std::size_t column) {
  return (column < 26 ? "" : column_letters(column / 26 - 1)) +
         static_cast<char>('A' + column % 26);
}

}  // namespace pmsm_synth
