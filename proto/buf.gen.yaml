version: v2
clean: true
plugins:
  - local: protoc-gen-ts_proto
    out: gen
    opt:
      - env=node
      - esModuleInterop=true
      - importSuffix=.ts
      - outputServices=grpc-js
      - outputJsonMethods=false
      - removeEnumPrefix=true
      - unrecognizedEnum=false
      - exportCommonSymbols=false
      - useExactTypes=false
