#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <exception>
#include <sstream>

#include "cli/arguments.hpp"
#include "cli/commands.hpp"
#include "cli/files.hpp"
#include "cli/manual.hpp"
#include "cli/signals.hpp"
#include "model/firmwares.hpp"
#include "output/audit/audit_report.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth::cli {
namespace {

void add_input_options(CLI::App& command, Options& options) {
  command
      .add_option("--spec", options.spec_files,
                  "A file that supplies the keys that a motor file leaves out")
      ->type_name("FILE")
      ->allow_extra_args(false);
  command
      .add_option("--set", options.settings, "Override one key, as in \"target.bandwidth=2 kHz\"")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command.add_option("--axis", options.axis, "The motor to read, of an ODrive that has several")
      ->type_name("N")
      ->check(CLI::Range(0, 9).description(""));
  command.add_flag("--strict", options.strict,
                   "Exit 1, and give no header or settings, if there is a warning");
}

constexpr const char* file_help =
    "A motor file, a VESC, ODrive or moteus configuration, or - for standard input";
constexpr const char* folder_help = "The folder to write to (default: out), or - to print only";

void add_report_options(CLI::App& command, Options& options) {
  command.add_option("-o,--output", options.output, folder_help)->type_name("DIR");
  command
      .add_option("--format", options.format, "Print this report alone; write files only with -o")
      ->type_name("json|markdown")
      ->check(CLI::IsMember({"json", "markdown"}).description(""));
  command.add_flag("-v,--verbose", options.verbose,
                   "Add the comparisons and every assumption to the summary");
  add_input_options(command, options);
}

void add_drive_commands(CLI::App& app, Options& options, std::string& file) {
  CLI::App& audit =
      *app.add_subcommand("audit", "Judge the gains that a drive runs now, and say what to set");
  audit.add_option("FILE", file, file_help)->required();
  add_report_options(audit, options);

  CLI::App& reading =
      *app.add_subcommand("import", "Turn a drive's configuration into a motor file");
  reading.add_option("FILE", file, file_help)->required();
  reading
      .add_option("-o,--output", options.output,
                  "The motor file to write (default: standard output)")
      ->type_name("MOTOR.json");
  add_input_options(reading, options);

  CLI::App& writing =
      *app.add_subcommand("export", "Find safe gains, in the form that a drive's firmware loads");
  writing.add_option("FILE", file, file_help)->required();
  writing
      .add_option(
          "--to", options.firmware,
          fmt::format("One of {} (default: the file's own)", fmt::join(firmware_names, ", ")))
      ->type_name("FIRMWARE")
      ->check(CLI::IsMember(std::vector<std::string>(firmware_names.begin(), firmware_names.end()))
                  .description(""));
  writing
      .add_option("-o,--output", options.output, "The settings to write (default: standard output)")
      ->type_name("FILE");
  add_input_options(writing, options);
}

Syntax syntax_of(const CLI::App& app) {
  Syntax syntax{.name = app.get_name(), .description = app.get_description()};
  for (const CLI::Option* option : app.get_options()) {
    Parameter parameter{.description = option->get_description(),
                        .required = option->get_required(),
                        .repeats = option->get_expected_max() > 1};
    for (const std::string& name : option->get_snames()) parameter.names.push_back("-" + name);
    for (const std::string& name : option->get_lnames()) parameter.names.push_back("--" + name);
    if (option->get_positional()) {
      parameter.value = option->get_name();
    } else if (option->get_expected_max() > 0) {
      parameter.value = option->get_type_name();
    }
    syntax.parameters.push_back(std::move(parameter));
  }
  for (const CLI::App* command : app.get_subcommands({})) {
    syntax.commands.push_back(syntax_of(*command));
  }
  return syntax;
}

Exit refuse_usage(const std::exception& error) {
  complain("pmsm-synth: " + printable(as_utf8(error.what())) +
           "\nRun \"pmsm-synth --help\" for the commands and options.\n");
  return Exit::error;
}

Exit run(int argc, char** argv) {
  CLI::App app(
      "Designs the current loop of a permanent-magnet motor: its gains, sampling frequency and DC "
      "link. Also judges the gains of a drive that you already have.",
      "pmsm-synth");
  app.set_version_flag("--version", "pmsm-synth " + std::string(version()));
  app.require_subcommand(0, 1);
  app.footer(
      "Exit code 0 means that the design or the drive passes. 1 means that it fails, that no "
      "settings "
      "are safe, or that --check found a difference or --strict a warning. 2 means bad input or a "
      "file that cannot be read or written.");
  bool manual = false;
  app.add_flag("--manual", manual, "Print the manual page, in roff, and exit");
  Options options;
  std::string file;
  std::string schema_name;

  CLI::App& synthesize =
      *app.add_subcommand("synthesize", "Design one motor; write its reports, plots and header");
  synthesize.add_option("FILE", file, file_help)->required();
  add_report_options(synthesize, options);

  CLI::App& header = *app.add_subcommand("header", "Generate the C header for one motor");
  header.add_option("FILE", file, file_help)->required();
  header
      .add_option("-o,--output", options.output, "The header to write (default: standard output)")
      ->type_name("HEADER");
  header
      .add_option("--prefix", options.prefix, "The start of all names (default: the file's stem)")
      ->type_name("NAME");
  header.add_flag("--check", options.check, "Write nothing; exit 1 if the header would change");
  add_input_options(header, options);

  CLI::App& batch =
      *app.add_subcommand("batch", "Design every motor in some files, folders and CSV tables");
  batch
      .add_option(
          "PATH", options.inputs,
          "Motor files, drives' configurations, CSV tables, and folders to search for *.json")
      ->required();
  batch.add_option("-o,--output", options.output, folder_help)->type_name("DIR");
  batch.add_option("-j,--jobs", options.jobs, "Threads, 1 to 1024 (default: one for each core)")
      ->type_name("N")
      ->check(CLI::Range(1, 1024).description(""));
  batch
      .add_option("--junit", options.junit,
                  "Also write the results as JUnit XML; - for standard output")
      ->type_name("FILE");
  batch.add_flag("--audit", options.audit,
                 "Audit each drive instead; also search folders for drives' files of any name");
  batch.add_flag("--plots", options.plots, "Also write plots, HTML reports and an index page");
  batch.add_flag("--check", options.check,
                 "Write nothing but --junit; exit 1 if a file would change");
  batch
      .add_option("--column", options.columns,
                  "Read a table's column as a key, as in \"Inductance=L_ll [mH]\"; without a key, "
                  "leave it out")
      ->type_name("HEADING=KEY")
      ->allow_extra_args(false);
  add_input_options(batch, options);

  add_drive_commands(app, options, file);

  CLI::App& init = *app.add_subcommand("init", "Write a starter motor file");
  init.add_option("FILE", file, "A new file (default: standard output)");

  CLI::App& schema =
      *app.add_subcommand("schema", "Print the JSON Schema of a motor file, a report or an audit");
  schema.add_option("KIND", schema_name, "One of motor, report and audit")
      ->required()
      ->check(CLI::IsMember({"motor", "report", "audit"}));

  try {
    std::vector<std::string> arguments = screened(syntax_of(app), {argv + 1, argv + argc});
    std::ranges::reverse(arguments);  // as CLI11 wants them
    app.parse(arguments);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text);
    print(text.str());
    return Exit::holds;
  } catch (const CLI::ParseError& error) {
    return refuse_usage(error);
  } catch (const UsageError& error) {
    return refuse_usage(error);
  }

  if (manual) {
    print(manual_page(syntax_of(app), app.get_footer()));
    return Exit::holds;
  }
  std::ranges::transform(options.inputs, options.inputs.begin(), undisguised);
  if (batch.parsed()) return run_batch(options);
  options.inputs = {file};
  if (synthesize.parsed()) return run_synthesize(options);
  if (header.parsed()) return run_header(options);
  if (app.got_subcommand("audit")) return run_audit(options);
  if (app.got_subcommand("import")) return run_import(options);
  if (app.got_subcommand("export")) return run_export(options);
  if (init.parsed()) return run_init(options);
  if (schema.parsed()) {
    const auto of_report = schema_name == "audit" ? audit_schema : report_schema;
    print(schema_name == "motor" ? motor_schema() : of_report());
    return Exit::holds;
  }
  complain(app.help());
  return Exit::error;
}

}  // namespace
}  // namespace pmsm_synth::cli

int main(int argc, char** argv) {
  namespace cli = pmsm_synth::cli;
  try {
    cli::ignore_write_signals();
    return static_cast<int>(cli::run(argc, argv));
  } catch (const std::exception& error) {
    cli::complain(error.what());
    cli::complain("\n");
    return static_cast<int>(cli::Exit::error);
  }
}
