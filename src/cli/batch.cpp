#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <functional>
#include <mutex>
#include <thread>

#include "cli/discovery.hpp"
#include "cli/job.hpp"
#include "cli/signals.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/output/catalog.hpp"

namespace pmsm_synth::cli {
namespace {

using Status = CatalogRow::Status;

/// Calls `work` for each index below `count`, on up to `jobs` threads, until it is interrupted.
void run_parallel(std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& work) {
  const bool show_progress = ::isatty(STDERR_FILENO) != 0;
  std::atomic<std::size_t> next = 0;
  std::mutex progress;
  std::size_t done = 0;
  const auto worker = [&] {
    for (std::size_t k = next++; k < count && !InterruptGuard::interrupted(); k = next++) {
      work(k);
      if (!show_progress) continue;
      const std::scoped_lock lock(progress);
      complain(fmt::format("\r{} of {} motors", ++done, count));
    }
  };
  {
    const unsigned wanted = jobs > 0 ? jobs : std::thread::hardware_concurrency();
    std::vector<std::jthread> helpers;
    for (std::size_t k = 1; k < std::min<std::size_t>(wanted, count); ++k) {
      helpers.emplace_back(worker);
    }
    worker();
  }
  if (show_progress) complain("\r\033[K");
}

class Batch {
 public:
  explicit Batch(const Options& options)
      : options_(options),
        folder_(options.output.value_or(default_folder)),
        reader_(reader_for(options, inputs_)),
        files_(find_motor_files(options.inputs, inputs_)) {}

  Exit run() {
    if (files_.empty()) throw FileError(options_.inputs.front(), "holds no motor files (*.json)");
    const InterruptGuard guard;
    Catalog catalog(files_.size());
    std::vector<Notes> notes(files_.size());
    run_parallel(files_.size(), options_.jobs,
                 [&](std::size_t k) { catalog[k] = process(files_[k], notes[k]); });
    if (InterruptGuard::interrupted()) {
      complain(
          "Interrupted. The files written so far are whole; the summaries were not written.\n");
      return Exit::error;
    }
    for (const Notes& note : notes) complain(note.messages);
    const std::string outdated = deliver(summaries(catalog));
    complain(outdated);
    const std::string table = catalog_text(catalog);

    // The summaries describe the designs, but the exit code and the JUnit file cover --check too.
    for (std::size_t k = 0; k < catalog.size(); ++k) {
      fail_if_outdated(catalog[k], notes[k].outdated);
    }
    if (!outdated.empty()) {
      fail_if_outdated(catalog.emplace_back(CatalogRow{.stem = "summary", .status = Status::pass}),
                       outdated);
    }
    if (options_.junit) write_files({{*options_.junit, catalog_junit(catalog)}}, inputs_);
    print(table);
    return static_cast<Exit>(std::ranges::max(catalog, {}, &CatalogRow::status).status);
  }

 private:
  /// Messages wait here until the end, so that their order does not depend on the threads.
  struct Notes {
    std::string messages;
    std::string outdated;
  };

  static void fail_if_outdated(CatalogRow& row, const std::string& outdated) {
    if (outdated.empty()) return;
    row.status = std::max(row.status, Status::fail);
    row.message = trimmed(row.message + " " + outdated);
  }

  /// Writes `files`, or with --check returns a line for each one that would change.
  [[nodiscard]] std::string deliver(const std::vector<OutputFile>& files) const {
    if (!options_.check) {
      write_files(files, inputs_);
      return "";
    }
    std::string outdated;
    for (const OutputFile& file : files) {
      if (!is_current(file)) outdated += shown(file.path) + " is missing or out of date.\n";
    }
    return outdated;
  }

  CatalogRow process(const Found& file, Notes& notes) const {
    const fs::path base = folder_ / file.stem;
    CatalogRow row{.stem = file.stem};
    try {
      if (!file.problem.empty()) throw std::runtime_error(file.problem);
      const Report report = report_on(reader_, read_source(file.path), stem_of(file.path));
      notes.outdated = deliver(outputs_of(report, base, identifier_from(stem_of(file.path)),
                                          options_.plots ? plots_of(report) : std::vector<Plot>{}));
      notes.messages = findings_text(report, file.path) + notes.outdated;
      row = catalog_row(report, file.stem);
    } catch (const std::exception& error) {
      notes.messages = std::string(error.what()) + "\n";
      // The summaries must not depend on where the catalog lies.
      row.message = replaced(error.what(), shown(file.path) + ": ",
                             shown(fs::path(file.path).filename()) + ": ");
    }
    if (row.status != Status::pass) notes.messages += stale_header_notice(header_path(base));
    return row;
  }

  [[nodiscard]] std::vector<OutputFile> summaries(const Catalog& catalog) const {
    std::vector<OutputFile> files;
    files.push_back({folder_ / "summary.json", catalog_json(catalog)});
    files.push_back({folder_ / "summary.md", catalog_markdown(catalog)});
    files.push_back({folder_ / "summary.csv", catalog_csv(catalog)});
    if (options_.plots) files.push_back({folder_ / "index.html", catalog_html(catalog)});
    return files;
  }

  const Options& options_;
  fs::path folder_;
  FileSet inputs_;
  MotorReader reader_;
  std::vector<Found> files_;
};

}  // namespace

Exit run_batch(const Options& options) { return Batch(options).run(); }

}  // namespace pmsm_synth::cli
