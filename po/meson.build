# build-aux/translations refreshes the catalogues. It finds the sources itself, so there is no
# POTFILES to keep up.
catalogues = i18n.gettext('saltus')[0]
