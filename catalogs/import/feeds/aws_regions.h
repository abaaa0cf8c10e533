/* aws_regions.h: the names by which AWS's older feeds and its pricing pages know a region. */
#ifndef STOW_CATALOGS_IMPORT_FEEDS_AWS_REGIONS_H
#define STOW_CATALOGS_IMPORT_FEEDS_AWS_REGIONS_H

/* `code` if it is not empty, else the code of a location such as "EU (Paris)", else "". */
const char *stow_aws_region(const char *code, const char *location);

#endif
