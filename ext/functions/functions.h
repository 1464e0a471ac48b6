/* Every SQL function. Each file lists its own, and the entry point registers them. */
#ifndef IDEMP_FUNCTIONS_FUNCTIONS_H
#define IDEMP_FUNCTIONS_FUNCTIONS_H

#include "cursor/cursor.h"
#include "host/sql_function.h"

extern const SqlFunction idemp_collect_functions[];
extern const SqlFunction idemp_figure_functions[];
extern const SqlFunction idemp_list_functions[];
extern const SqlFunction idemp_ntile_functions[];
extern const SqlFunction idemp_paper_functions[];
extern const SqlFunction idemp_rows_functions[];
extern const SqlFunction idemp_statistic_functions[];

extern const TableFunction idemp_counts_function;
extern const TableFunction idemp_each_function;
extern const TableFunction idemp_forms_function;
extern const TableFunction idemp_rank_function;
extern const TableFunction idemp_sort_function;

int idemp_register_rank_view(sqlite3 *db, bool removing);

#endif
