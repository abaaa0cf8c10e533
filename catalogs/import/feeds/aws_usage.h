/* aws_usage.h: AWS's products other than machines, known by their usage types. */
#ifndef STOW_CATALOGS_IMPORT_FEEDS_AWS_USAGE_H
#define STOW_CATALOGS_IMPORT_FEEDS_AWS_USAGE_H

#include "catalogs/import/feeds/aws_product.h"

/* Fills all of `use` but its region. False if catalogs have no place for the product. */
bool stow_aws_classify_usage(const struct stow_aws_product *product, struct stow_aws_use *use);

#endif
