require('./job.cjs')({
  trivar: require('trivar'),
  node: require('trivar/node'),
  opencascade: require('trivar/opencascade'),
  rhino: require('trivar/rhino'),
  formats: require('trivar/formats'),
});
