#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <map>
#include <mutex>
#include <thread>

#include "cli/discovery.hpp"
#include "cli/job.hpp"
#include "cli/progress.hpp"
#include "cli/streams.hpp"
#include "output/audit/fleet.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/output/catalog.hpp"

namespace pmsm_synth::cli {
namespace {

using Status = CatalogRow::Status;

/// The first few of a row's faults. A table may have the same many in every row, and the summaries
/// are made in memory.
std::string abridged(const std::string& faults) {
  constexpr std::ptrdiff_t most = 3;
  const std::ptrdiff_t count = std::ranges::count(faults, '\n') + 1;
  if (count <= most) return faults;
  std::size_t end = 0;
  for (std::ptrdiff_t k = 0; k < most; ++k) end = faults.find('\n', end) + 1;
  return fmt::format("{}and {} more", faults.substr(0, end), count - most);
}

/// A misspelt --column would leave its column to be read as something else.
void require_use_of(const std::vector<ColumnRule>& rules, const std::vector<Found>& motors) {
  for (const ColumnRule& rule : rules) {
    const auto may_have_column = [&](const Found& motor) {
      if (!motor.table) return !motor.problem.empty();
      return motor.index == 0 &&
             std::ranges::any_of(motor.table->columns(), [&](const CsvColumn& column) {
               return rule.fits(column.heading);
             });
    };
    if (std::ranges::any_of(motors, may_have_column)) continue;
    throw InputError(
        {fmt::format("--column: no table has the heading {}; spell it as the table does",
                     quoted_excerpt(rule.heading))});
  }
}

/// Calls `work` for each motor's index below `count`, until it is interrupted, and counts them on a
/// terminal. It takes up to `jobs` threads, or for 0 one to a core. The messages that `work`
/// returns go to standard error in the order of the indices, whichever thread is first.
void for_each_motor(std::size_t count, unsigned jobs,
                    const std::function<std::string(std::size_t)>& work) {
  ProgressLine progress(std::chrono::seconds(0));
  std::mutex mutex;
  std::map<std::size_t, std::string> waiting;
  std::size_t said = 0;
  const auto finish = [&](std::size_t k, std::string messages) {
    const std::scoped_lock lock(mutex);
    waiting.emplace(k, std::move(messages));
    for (; waiting.contains(said); ++said) progress.say(waiting.extract(said).mapped());
    progress.show(fmt::format("{} of {} motors", said + waiting.size(), count));
  };
  std::atomic<std::size_t> next = 0;
  const auto worker = [&] {
    while (!InterruptGuard::interrupted()) {
      const std::size_t k = next++;
      if (k >= count) return;
      finish(k, work(k));
    }
  };

  progress.show(fmt::format("0 of {} motors", count));
  const unsigned wanted = jobs > 0 ? jobs : std::thread::hardware_concurrency();
  std::vector<std::jthread> helpers;
  for (std::size_t k = 1; k < std::min<std::size_t>(wanted, count); ++k)
    helpers.emplace_back(worker);
  worker();
}

/// What comes of one motor.
struct Product {
  CatalogRow row;
  Findings findings;
  std::vector<OutputFile> files;
  std::string notice;  ///< for standard error, once the files are written
};

/// The summaries describe the designs or the audits. The exit code and the JUnit file also cover
/// what --check and --strict object to, and whatever stops the run; both come from `results_`, so
/// they agree.
class Batch {
 public:
  explicit Batch(const Options& options) : options_(options), inputs_(spec_inputs(options)) {}

  Exit run() {
    const InterruptGuard guard;
    try {
      process_all();
    } catch (const std::exception& error) {
      complain(fmt::format("{}\n", error.what()));
      results_.push_back(
          {.stem = "batch", .message = without_folders(error.what(), options_.inputs.front())});
    }
    if (options_.junit)
      FileWriter(inputs_).write({{*options_.junit, catalog_junit(results_), kinds::junit}});
    return static_cast<Exit>(std::ranges::max(results_, {}, &CatalogRow::status).status);
  }

 private:
  void process_all() {
    find_inputs();
    folder_ = output_folder(options_);
    if (!folder_ && (options_.check || options_.plots)) {
      throw InputError({fmt::format("{}: needs a folder, not standard output; give -o DIR",
                                    options_.check ? "--check" : "--plots")});
    }
    reader_ = reader_for(options_);

    results_.resize(motors_.size());
    if (options_.audit) figures_.resize(motors_.size());
    std::vector<std::string> objections(motors_.size());
    for_each_motor(motors_.size(), options_.jobs,
                   [&](std::size_t k) { return process(k, objections[k]); });
    if (InterruptGuard::interrupted()) {
      results_.clear();
      throw std::runtime_error(
          "Interrupted. The files written so far are whole; the summaries were not written.");
    }

    const std::string outdated = folder_ ? deliver_summaries(*folder_) : "";
    const std::string table = options_.audit ? fleet_text(fleet()) : catalog_text(results_);
    for (std::size_t k = 0; k < objections.size(); ++k) object_to(results_[k], objections[k]);
    if (!outdated.empty()) add_objection("summary", outdated);
    if (folder_ && options_.check) warn_of_orphans(*folder_);
    // Standard output is to be XML alone.
    (options_.junit && is_standard_output(*options_.junit) ? complain : print)(table);
  }

  /// This comes first, so that the JUnit file cannot replace an input whatever goes wrong later.
  void find_inputs() {
    std::vector<ColumnRule> rules;
    try {
      rules = read_column_rules(options_.columns);
    } catch (const InputError&) {
      find_motors(options_, {}, inputs_);
      throw;
    }
    motors_ = find_motors(options_, rules, inputs_);
    if (motors_.empty()) {
      throw FileError(
          options_.inputs.front(),
          fmt::format("holds no motor files (*.json){}; a CSV table has to be named itself",
                      options_.audit ? " and no drive's configuration" : ""));
    }
    require_use_of(rules, motors_);
  }

  static void object_to(CatalogRow& row, const std::string& objection) {
    if (objection.empty()) return;
    row.status = std::max(row.status, Status::fail);
    row.message = trimmed(row.message + " " + objection);
  }

  void add_objection(const std::string& stem, const std::string& objection) {
    object_to(results_.emplace_back(CatalogRow{.stem = stem, .status = Status::pass}), objection);
  }

  /// Hands `file` to `writer`, or with --check returns a line if it would change.
  std::string deliver(const OutputFile& file, FileWriter& writer) const {
    if (!options_.check) writer.add(file);
    const bool outdated = options_.check && !is_current(file);
    return outdated ? shown(file.path) + " is missing or out of date.\n" : "";
  }

  [[nodiscard]] Fleet fleet() const { return {results_, figures_, audit_suffix}; }

  [[nodiscard]] Product designed(const Found& motor, const fs::path& base) const {
    const MotorFile file =
        motor.read([&](const AnyFile& any) { return read_for_design(reader_, any); });
    const Report report = make_report(file, evaluate(file.spec));
    Product product{catalog_row(report, motor.stem), findings_of(report)};
    if (!folder_) return product;
    const fs::path header = kinds::header.path_for(base);
    product.files = reports_of(report, base, options_.plots);
    if (product.findings.accepted(options_)) {
      product.files.push_back(header_of(report, header, motor.prefix()));
    } else {
      product.notice = stale_header_notice(report, header, motor.prefix());
    }
    return product;
  }

  [[nodiscard]] Product audited(const Found& motor, const fs::path& base,
                                FleetFigures& figures) const {
    ExistingDrive drive;
    const MotorFile file = motor.read([&](const AnyFile& any) {
      const DriveInput input = read_for_audit(reader_, any);
      drive = input.drive;
      return input.file;
    });
    const AuditReport report = make_audit_report(file, audit(drive));
    figures = fleet_figures(report);
    Product product{fleet_row(report, motor.stem), findings_of(report)};
    if (folder_)
      product.files = reports_of(report, fs::path(base).concat(audit_suffix), options_.plots);
    return product;
  }

  /// Fills in the results of motor `k` and `objections`, and returns the messages for standard
  /// error.
  std::string process(std::size_t k, std::string& objections) {
    const Found& motor = motors_[k];
    const fs::path base = folder_.value_or("") / motor.stem;
    const std::string origin = motor.origin();
    // What concerns a whole table is said once, before its first row.
    const std::vector<std::string> shared =
        motor.table ? motor.table->warnings() : std::vector<std::string>{};
    std::string messages;
    for (const std::string& warning : shared) {
      if (motor.index == 0) messages += warning_line(shown(motor.path), warning);
    }
    try {
      const Product product =
          options_.audit ? audited(motor, base, figures_[k]) : designed(motor, base);
      const Findings& findings = product.findings;
      messages += findings.text(origin, shared) + findings.strict_notice(options_, origin);
      if (options_.strict && !findings.warnings.empty()) {
        objections =
            fmt::format("--strict allows no warning: {}\n", fmt::join(findings.warnings, " "));
      }
      FileWriter writer(inputs_, [&](std::string_view notice) { messages += notice; });
      std::string outdated;
      for (const OutputFile& output : product.files) outdated += deliver(output, writer);
      writer.write();
      objections += outdated;
      messages += outdated + product.notice;
      results_[k] = product.row;
    } catch (const std::exception& error) {
      messages += fmt::format("{}\n", error.what());
      if (folder_ && !options_.audit) messages += stale_header_notice(kinds::header.path_for(base));
      const std::string message = without_folders(error.what(), motor.path);
      results_[k] = {.stem = motor.stem, .message = motor.table ? abridged(message) : message};
      if (options_.audit) figures_[k] = {};
    }
    return messages;
  }

  /// The summaries must not depend on where the catalog, the --spec files or the outputs lie.
  [[nodiscard]] std::string without_folders(std::string message, const fs::path& input) const {
    std::vector<fs::path> paths(options_.spec_files.begin(), options_.spec_files.end());
    paths.push_back(input);
    // One path may be the end of another.
    std::ranges::sort(paths, std::greater{}, [](const fs::path& p) { return p.native().size(); });
    for (const fs::path& path : paths) {
      const fs::path name = (path.has_filename() ? path : path.parent_path()).filename();
      if (path.has_parent_path()) message = replaced(message, shown(path) + ":", shown(name) + ":");
    }
    const std::string folder = shown(folder_.value_or("") / "");
    return message.starts_with(folder) ? message.substr(folder.size()) : message;
  }

  /// Writes them, or with --check returns a line for each one that would change.
  [[nodiscard]] std::string deliver_summaries(const fs::path& folder) const {
    FileWriter writer(inputs_);
    std::string outdated;
    const auto add = [&](const char* name, const OutputKind& kind, std::string content) {
      outdated += deliver({kind.path_for(folder / name), std::move(content), kind}, writer);
    };
    const auto render = [&](auto of_fleet, auto of_catalog) {
      return options_.audit ? of_fleet(fleet()) : of_catalog(results_);
    };
    add("summary", kinds::json_summary, render(fleet_json, catalog_json));
    add("summary", kinds::markdown_summary, render(fleet_markdown, catalog_markdown));
    add("summary", kinds::csv_summary, render(fleet_csv, catalog_csv));
    if (options_.plots) add("index", kinds::html_summary, render(fleet_html, catalog_html));
    writer.write();
    complain(outdated);
    return outdated;
  }

  void warn_of_orphans(const fs::path& folder) {
    std::set<std::string_view> stems;
    for (const Found& motor : motors_) {
      // A table or a folder that could not be read may hold any motor.
      if (!motor.problem.empty()) return;
      stems.insert(motor.stem);
    }
    const auto in_use = [&](const std::string& stem) { return stems.contains(stem); };
    for (const auto& [stem, names] : find_orphans(folder, in_use)) {
      const std::string warning =
          fmt::format("No motor of this batch has these outputs; if it is gone, delete {}.",
                      shown(fmt::to_string(fmt::join(names, ", "))));
      complain(warning_line(shown(folder / stem), warning));
      if (options_.strict) add_objection(stem, "--strict allows no warning: " + warning);
    }
  }

  const Options& options_;
  FileSet inputs_;
  std::vector<Found> motors_;
  std::optional<fs::path> folder_;
  MotorReader reader_;
  Catalog results_;
  std::vector<FleetFigures> figures_;  ///< with --audit, one for each motor
};

}  // namespace

Exit run_batch(const Options& options) { return Batch(options).run(); }

}  // namespace pmsm_synth::cli
