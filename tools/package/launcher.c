/* Rigwire.exe: runs launcher.entry.ts with the same arguments and no console window. Node is a console program, so
   only a windowed program such as this one can start it without one. */
#include <shlwapi.h>
#include <windows.h>

#define MAX_LINE 32768

static WCHAR folder[MAX_LINE], node[MAX_LINE], line[MAX_LINE];

int WINAPI wWinMain(HINSTANCE instance, HINSTANCE previous, PWSTR arguments, int show) {
  GetModuleFileNameW(NULL, folder, MAX_LINE);
  PathRemoveFileSpecW(folder);
  wnsprintfW(node, MAX_LINE, L"%s\\node.exe", folder);
  wnsprintfW(line, MAX_LINE, L"\"%s\" \"%s\\app\\dist\\rigwire.launcher.js\" %s", node, folder, arguments);

  STARTUPINFOW startup = {.cb = sizeof startup};
  PROCESS_INFORMATION process;
  if (!CreateProcessW(node, line, NULL, NULL, FALSE, CREATE_NO_WINDOW, NULL, NULL, &startup, &process)) {
    /* Explorer runs a file inside a zip by copying out that file alone. */
    MessageBoxW(NULL,
                L"Rigwire could not start, because node.exe is not beside it.\n\n"
                L"Unpack the download first: right-click it and choose Extract All.",
                L"Rigwire", MB_ICONWARNING);
    return 1;
  }

  /* When Task Scheduler ends this program, Node ends too. What Node starts is left to stop in order. */
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {0};
  limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK;
  HANDLE job = CreateJobObjectW(NULL, NULL);
  SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
  AssignProcessToJobObject(job, process.hProcess);

  /* The pointer shows a start in progress until a windowed program first asks for a message. */
  MSG message;
  PostThreadMessageW(GetCurrentThreadId(), WM_NULL, 0, 0);
  GetMessageW(&message, NULL, 0, 0);

  DWORD code = 1;
  WaitForSingleObject(process.hProcess, INFINITE);
  GetExitCodeProcess(process.hProcess, &code);
  return code;
}
